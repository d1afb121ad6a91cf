"""Dask's processes on loopback, and runs that are scripts, so that a test decides what they do."""

import json
import multiprocessing
from contextlib import ExitStack, closing, contextmanager
from types import SimpleNamespace
from unittest.mock import Mock, patch

from mfsn.study.running import _runner
from mfsn.study.running.cluster import _remote
from mfsn.study.running.cluster._cluster import Cluster

from .studies import until

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
# A worker's child that takes an order for a script. It starts quickly, for it needs no NumPy.
SCRIPTED = f"""
import sys, types
def work(order, saved):
    exec(order, {{}})
    return "finished", b"", ""
sys.modules["mfsn.study.running._worker"] = types.SimpleNamespace(work=work)
{_remote._PROGRAM}
"""
_PRELUDE = """
import ctypes, os, pathlib, signal, time
worker, log = os.getppid(), pathlib.Path({log!r})
with log.open("a") as file:
    print(worker, os.getpid(), file=file)
tries = len(log.read_text().splitlines())
"""


@contextmanager
def running(command, *arguments):
    """A `dask` command. It is forked from a server, since to import Dask takes a second."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["distributed.cli.dask_worker", "numpy", "pytest"])
    words = [*map(str, arguments), *LOOPBACK]
    quiet = "import os; os.dup2(os.open(os.devnull, os.O_WRONLY), 2)"
    code = f"{quiet}\nfrom distributed.cli.dask_{command} import main; main({words!r})"
    process = context.Process(target=exec, args=(code, {}))
    process.start()
    try:
        yield process
    finally:
        process.kill()
        process.join()


@contextmanager
def scheduler_in(folder):
    """It cannot import mfsn."""
    file = folder / "scheduler.json"
    options = ("--scheduler-file", file, "--preload", "import sys; sys.modules['mfsn'] = None")
    with running("scheduler", "--port", 0, *options) as process:
        until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        yield SimpleNamespace(address=address, file=file, process=process)


def worker_of(address, folder, *, threads=1, scripted=True):
    options = ["--nthreads", threads, "--no-nanny", "--local-directory", folder]
    if scripted:
        options += [
            "--preload",
            f"import mfsn.study.running.cluster._remote as r; r._PROGRAM = {SCRIPTED!r}",
        ]
    return running("worker", address, *options)


@contextmanager
def workers_of(client, folder, count, **options):
    with ExitStack() as stack:
        address = client.scheduler.address
        team = [stack.enter_context(worker_of(address, folder, **options)) for _ in range(count)]
        until(lambda: len(client.nthreads()) == count)
        yield team
    until(lambda: not client.nthreads())


def order_of(folder, name, script):
    return (_PRELUDE.format(log=str(folder / name)) + script).encode()


def tries(folder, name):
    """The worker's and the child's process id, for each start of a script."""
    log = folder / name
    lines = log.read_text().splitlines() if log.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def run_scripts(address, folder, scripts, *, jobs=None, wait=60):
    """Give each script's name the cause of its failure, or None."""
    causes = {}

    def order_for(name, _):
        return order_of(folder, name, scripts[name])

    store = Mock(checkpoint=lambda _: None)
    with (
        patch.object(_runner, "order_for", order_for),
        closing(Cluster(address, jobs, 1, wait)) as pool,
    ):
        _runner.Runner(store, pool, 30, causes.__setitem__).run(iter(scripts))
    return causes
