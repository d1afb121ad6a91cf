import os
import zipfile
from dataclasses import replace

import pytest

import mfsn
from mfsn import Checkpoint, InputError, InputWarning
from mfsn.io._checkpoint import decode, encode
from mfsn.search._state import Working
from tests.support.plants import assert_front, enumerated_front
from tests.support.studies import started, until


@pytest.fixture
def path(tmp_path):
    return tmp_path / "checkpoint.npz"


@pytest.mark.parametrize(("method", "iterations"), [("nsga2", 150), ("spea2", 100), ("local", 12)])
def test_a_run_killed_twice_ends_as_an_unbroken_one(path, solar, method, iterations):
    command = ["mfsn", "solve", "solar", "--method", method, "--iterations", iterations, "--resume"]
    command += ["--out", path.parent, "--checkpoint-every", 0]

    def reached():
        return decode(solar, path.read_bytes()).iteration if path.exists() else 0

    for least in (iterations // 6, iterations // 3):
        with started(*command) as process:
            until(lambda: reached() >= least)  # noqa: B023
            process.kill()
    seen, before = [], reached()
    checkpoint = Checkpoint(path)
    result = mfsn.solve(
        solar, method, iterations=iterations, checkpoint=checkpoint, callback=seen.append
    )
    whole = mfsn.solve(solar, method, iterations=iterations)
    assert seen[0].iteration == before
    assert (result.front, result.evaluations) == (whole.front, whole.evaluations)


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_a_proof_resumes_where_it_stopped(path, tiny, method):
    whole, result, runs = mfsn.solve(tiny, method, iterations=1), None, 0
    while result is None or result.stopped == "callback":
        calls = iter([False, True])
        options = {"checkpoint": Checkpoint(path), "callback": lambda _, c=calls: next(c)}
        result, runs = mfsn.solve(tiny, method, iterations=1, **options), runs + 1
    assert runs > 2
    assert (result.front, result.proven_up_to) == (whole.front, whole.proven_up_to)


def test_a_checkpoint_of_another_run_is_refused_and_kept(path, tiny):
    run = {"case": tiny, "method": "nsga2", "iterations": 2, "checkpoint": Checkpoint(path)}
    mfsn.solve(**run)
    saved = path.read_bytes()
    for name, value in {"seed": 1, "mutation": 0.5, "case": replace(tiny, demand=41)}.items():
        with pytest.raises(InputError, match=f"checkpoint.npz: .* with another {name}"):
            mfsn.solve(**run | {name: value})
    assert path.read_bytes() == saved
    mfsn.solve(**run | {"seed": 1, "checkpoint": Checkpoint(path, resume=False)})
    assert path.with_name("checkpoint.earlier.npz").read_bytes() == saved


def with_part(state, name, version=None, **values):
    part = state.working[name]
    part = Working(version or part.version, part.values | values)
    return encode(replace(state, working=state.working | {name: part}))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda state: encode(state)[:2000], "damaged"),
        (lambda state: encode(replace(state, iteration=-1)), "damaged"),
        (lambda state: encode(replace(state, front=state.front[:, :, 1:])), "'front' does not fit"),
        (lambda state: encode(replace(state, front=state.front + 9)), "supplier"),
        (lambda state: with_part(state, "search", designs=1), "does not fit"),
        (lambda state: with_part(state, "run", rng=1), "random state"),
        (
            lambda s: with_part(s, "search", donors=s.working["search"].values["donors"] + 9),
            "supplier",
        ),
    ],
)
def test_a_damaged_checkpoint_never_reaches_a_kernel(path, tiny, damage, message):
    mfsn.solve(tiny, "local", iterations=1, checkpoint=Checkpoint(path))
    path.write_bytes(damage(decode(tiny, path.read_bytes())))
    with pytest.raises(InputError, match=message):
        mfsn.solve(tiny, "local", iterations=2, checkpoint=Checkpoint(path))


def test_a_later_format_is_refused(path, tiny):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("header.json", '{"format": 3}')
    with pytest.raises(InputError, match="upgrade mfsn"):
        mfsn.solve(tiny, checkpoint=Checkpoint(path))


@pytest.mark.parametrize("part", ["search", "proof"])
def test_another_version_of_a_method_keeps_the_front_and_the_proven_cost(path, tiny, part):
    run = {"case": tiny, "method": "exact", "iterations": 1, "checkpoint": Checkpoint(path)}
    first, seen = mfsn.solve(**run, callback=lambda p: (p.proven_up_to or 0) > 1500), []
    path.write_bytes(with_part(decode(tiny, path.read_bytes()), part, version=99))
    with pytest.warns(InputWarning, match="checkpoint.npz: it is from another version"):
        result = mfsn.solve(**run, callback=seen.append)
    assert (seen[0].front, seen[0].proven_up_to) == (first.front, first.proven_up_to)
    assert_front(result, enumerated_front(tiny, 0.5, 0.99999))


def test_a_full_disk_does_not_end_the_run(path, tiny, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.warns(InputWarning, match="No space"):
        result = mfsn.solve(tiny, "nsga2", iterations=3, checkpoint=Checkpoint(path, every=0))
    assert result.stopped == "iterations"
