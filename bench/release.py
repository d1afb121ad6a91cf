"""Builds the first release from the git history, and runs code on it and on this checkout."""

import json
import os
import resource
import subprocess
import sys
from functools import cache
from pathlib import Path

COMMIT = "9e8b916"
ROOT = Path(__file__).parent.parent


def export(revision, folder):
    folder.mkdir(parents=True, exist_ok=True)
    tar = subprocess.run(["git", "archive", revision], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=tar.stdout, check=True)
    return folder


def processor_seconds(folder, *arguments):
    """Of a Python command and all that it starts, with no compiler cache."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    options = {"env": os.environ | {"CCACHE_DISABLE": "1"}, "capture_output": True, "check": True}
    subprocess.run([sys.executable, *arguments], cwd=folder, **options)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@cache
def released():
    folder = ROOT / "build" / COMMIT
    if not (folder / ".built").exists():
        processor_seconds(export(COMMIT, folder), "setup.py", "build_ext", "--inplace")
        (folder / ".built").touch()
    return folder


def side_by_side(code, rounds=5):
    """For the release and this checkout: the least time of `timed()`, and what it returns.

    `code` defines that function. The two take turns, each in a process of its own.
    """
    script = f"""
import json, os, time, numpy as np, mfsn
from tests.support.data import plant
assert mfsn.__file__.startswith(os.getcwd() + "/mfsn")
{code}
started = time.perf_counter()
answer = timed()
print(json.dumps([time.perf_counter() - started, answer]))
"""
    runs = {released(): [], ROOT: []}
    for _ in range(rounds):
        for folder, outcomes in runs.items():
            command = [sys.executable, "-c", script]
            outcomes.append(json.loads(subprocess.check_output(command, cwd=folder)))
    return [min(outcomes, key=lambda outcome: outcome[0]) for outcomes in runs.values()]
