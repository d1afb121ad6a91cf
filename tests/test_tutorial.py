"""Runs the tutorial's commands, and checks the output that it shows."""

import re
import shlex

from tests.support.processes import ROOT


def test_the_tutorial_is_true(cli, tmp_path, monkeypatch):
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    blocks, output = re.findall(r"```(sh|text)\n(.*?)```", page, re.DOTALL), ""
    assert len(blocks) > 5
    for kind, block in blocks:
        if kind == "text":
            for line in block.splitlines():
                assert " ".join(line.split()) in " ".join(output.split())
            continue
        output = ""
        for line in block.replace("\\\n", "").splitlines():
            command, _, file = line.partition(" > ")
            run = cli(*shlex.split(command)[1:])
            assert run.status == 0, run.err
            output += run.out
            if file:
                (tmp_path / file).write_text(run.out)


def test_init_writes_files_that_work_and_never_overwrites(cli, tmp_path):
    assert cli("init", tmp_path).status == 0
    assert "20 runs" in cli("batch", tmp_path / "study.toml", "--out", tmp_path, "--dry-run").out
    (tmp_path / "case.toml").write_text("mine")
    assert cli("init", tmp_path).status == 2
    assert (tmp_path / "case.toml").read_text() == "mine"
