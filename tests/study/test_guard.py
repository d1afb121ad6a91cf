import psutil
import pytest

from tests.support.studies import QUICK, started, study_file, until

# The sum holds the GIL, so that no thread of the worker can run.
STUBBORN = """
import itertools, os, pathlib, subprocess, sys

def method(problem, rng, note):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
    pathlib.Path(note).write_text(str(child.pid))
    sum(itertools.repeat(0, 10**11))
"""


def running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_nothing_outlives_a_killed_batch(tmp_path):
    (tmp_path / "mine.py").write_text(STUBBORN)
    note = tmp_path / "note"
    study = QUICK | {"methods": [{"call": "mine.py:method", "note": str(note)}], "trials": 1}
    with started("mfsn", "batch", study_file(tmp_path, study), "--out", tmp_path / "out") as batch:
        try:
            until(lambda: note.exists() and note.read_text())
            family = psutil.Process(batch.pid).children(recursive=True)
        finally:
            batch.kill()
    try:
        assert int(note.read_text()) in [process.pid for process in family]
        until(lambda: not any(map(running, family)))
    finally:
        for process in filter(running, family):
            process.kill()
