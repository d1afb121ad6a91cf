"""Runs a function in a new process, which can be timed out and has its own peak of memory."""

import multiprocessing
import resource
from pathlib import Path

_MOST_MEMORY = 8 * 2**30


def run_isolated(function, *arguments, timeout=600):
    """Call the function in a new process. Return None if it runs out of time or memory."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_call_and_send, args=(sender, function, arguments))
    process.start()
    sender.close()
    try:
        receiver.recv()  # the imports are done
        return receiver.recv() if receiver.poll(timeout) else None
    except EOFError:
        return None
    finally:
        process.kill()
        process.join()


def _call_and_send(sender, function, arguments):
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    sender.send(None)
    sender.send(function(*arguments))


def peak_megabytes():
    """Return this process's peak memory. On Linux, ru_maxrss would include the parent's peak."""
    status = Path("/proc/self/status")
    if not status.exists():
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 2**10
