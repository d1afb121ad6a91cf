"""A real scheduler and workers, on loopback."""

import json
import socket
from contextlib import ExitStack, contextmanager

import pytest

import mfsn
from mfsn import InputError
from mfsn.study import _cluster, _work
from tests.support.studies import LONGER, QUICK, fronts, started, until

pytestmark = pytest.mark.usefixtures("no_figures")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def running(*arguments):
    with started("dask", *arguments, *LOOPBACK) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def cluster(folder, workers):
    file = folder / "scheduler.json"
    with ExitStack() as stack:
        scheduler = stack.enter_context(running("scheduler", "--port", 0, "--scheduler-file", file))
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = ("--nthreads", 1, "--no-nanny", "--local-directory", folder)
        team = [stack.enter_context(running("worker", address, *options)) for _ in range(workers)]
        yield address, scheduler, team


def test_killing_a_worker_loses_nothing(tmp_path, unbroken, monkeypatch):
    with cluster(tmp_path, 2) as (address, _, team):

        def kill_one(tally):
            if tally.solved == 7:
                team[0].kill()

        options = {"scheduler": address, "wait": 60}
        tally = mfsn.batch(LONGER, tmp_path, checkpoint_every=0.2, callback=kill_one, **options)
        assert (tally.solved, tally.failed, team[0].wait()) == (9, {}, -9)
        assert fronts(tmp_path) == fronts(unbroken)

        monkeypatch.setattr(_cluster, "__version__", "9.9")
        with pytest.raises(InputError, match=r"has mfsn \d.*this batch has mfsn 9\.9"):
            mfsn.batch(QUICK, tmp_path, **options)


def test_a_lost_scheduler_gives_a_message_and_keeps_what_is_done(tmp_path):
    with cluster(tmp_path, 1) as (address, scheduler, _):
        kill = lambda tally: tally.solved == 2 and scheduler.kill()  # noqa: E731
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            mfsn.batch(LONGER, tmp_path, scheduler=address, wait=6, callback=kill)
    assert len(fronts(tmp_path)) >= 2


def test_a_scheduler_with_no_workers_gives_a_message(tmp_path):
    with cluster(tmp_path, 0) as (address, _, _), pytest.raises(InputError, match="no workers"):
        mfsn.batch(QUICK, tmp_path, scheduler=address, wait=2)


def test_an_unreachable_scheduler_gives_a_message(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            mfsn.batch(QUICK, tmp_path, scheduler=f"127.0.0.1:{deaf.getsockname()[1]}", wait=1)


def test_a_worker_refuses_an_order_of_another_version():
    kind, cause, _ = _work.work(b'{"version": "9.9"}', None)
    assert kind == _work.FAILED
    assert b"this batch has mfsn 9.9" in cause
