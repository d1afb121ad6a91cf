import os
from dataclasses import replace

import pytest

import mfsn
from mfsn import Checkpoint, InputError, InputWarning
from mfsn.io._checkpoint import decode, encode
from tests.support.studies import started, until


@pytest.fixture
def path(tmp_path):
    return tmp_path / "checkpoint.npz"


@pytest.mark.parametrize(("method", "iterations"), [("nsga2", 150), ("spea2", 100), ("local", 12)])
def test_a_run_killed_twice_ends_as_an_unbroken_one(path, solar, method, iterations):
    command = ["mfsn", "solve", "solar", "--method", method, "--iterations", iterations, "--resume"]
    command += ["--out", path.parent, "--checkpoint-every", 0]

    def reached():
        return decode(path.read_bytes())["run.iteration"] if path.exists() else 0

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
def test_a_proof_goes_on_where_it_stopped(path, tiny, method):
    whole, result, spells = mfsn.solve(tiny, method, iterations=1), None, 0
    while result is None or result.stopped == "callback":
        calls = iter([False, True])
        options = {"checkpoint": Checkpoint(path), "callback": lambda _, c=calls: next(c)}
        result, spells = mfsn.solve(tiny, method, iterations=1, **options), spells + 1
    assert spells > 2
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


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: encode(decode(data) | {"format": 2}), "upgrade mfsn"),
        (lambda data: encode(decode(data) | {"local.designs": 1}), "does not fit"),
        (lambda d: encode(decode(d) | {"local.donors": decode(d)["local.donors"] + 9}), "supplier"),
    ],
)
def test_a_damaged_checkpoint_never_reaches_a_kernel(path, tiny, damage, message):
    mfsn.solve(tiny, "local", iterations=1, checkpoint=Checkpoint(path))
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        mfsn.solve(tiny, "local", iterations=2, checkpoint=Checkpoint(path))


def test_a_full_disk_does_not_end_the_run(path, tiny, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.warns(InputWarning, match="No space"):
        result = mfsn.solve(tiny, "nsga2", iterations=3, checkpoint=Checkpoint(path, every=0))
    assert result.stopped == "iterations"
