"""Workers of a Dask cluster."""

import logging
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from .._version import __version__
from ..model._errors import InputError
from ._work import Reply, other_version

_ASK_EVERY = 1.0  # seconds between two counts of the workers
_LEAST_TIMEOUT = 5.0  # for the scheduler to answer


class Cluster:
    def __init__(self, address: str, jobs: int | None, threads: int, wait: float) -> None:
        """Gives up after `wait` seconds without the scheduler, or without a worker."""
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "a scheduler needs Dask; install mfsn with its extra: pip install '.[cluster]'"
            ) from None
        self._address, self._jobs, self._threads, self._wait = address, jobs, threads, wait
        self._log = logging.getLogger("distributed")
        self._log_level = self._log.level
        # It would print tracebacks of what is handled here.
        self._log.setLevel(logging.CRITICAL + 1)
        try:
            self._client: Any = Client(address, timeout=wait or 1, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            self._log.setLevel(self._log_level)
            raise self._unreachable(error) from None
        self._executor = self._client.get_executor(pure=False)
        self._work, self._version = _remote_functions()
        self._checked: set[str] = set()
        self._slots, self._asked, self._last_seen = 0, -_ASK_EVERY, time.monotonic()

    def slots(self) -> int:
        now = time.monotonic()
        if now - self._asked >= _ASK_EVERY:
            workers = self._ask(self._client.nthreads)
            self._check_versions(set(workers) - self._checked)
            self._slots = sum(max(1, threads // self._threads) for threads in workers.values())
            self._asked = time.monotonic()
        if self._slots:
            self._last_seen = now
        elif now - self._last_seen > self._wait:
            raise InputError(
                f"the scheduler at {self._address} has had no workers for {self._wait:g} s;"
                f" start some with `dask worker {self._address}`, or allow longer with --wait"
            )
        return min(self._slots, self._jobs or self._slots)

    def submit(self, order: bytes, saved: bytes | None) -> Future[Reply]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")  # a checkpoint may be
                future: Future[Reply] = self._executor.submit(self._work, order, saved)
        except Exception as error:  # Dask has no narrower class for a closed client
            raise self._unreachable(error) from None
        return future

    def release(self, future: Future[Reply]) -> str | None:
        if future.cancelled() or future.exception():
            self._ask(self._client.nthreads)  # a lost scheduler is no fault of the job
            error = None if future.cancelled() else future.exception()
            return f"its worker was lost: {error or 'the scheduler cancelled the job'}"
        return None

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=_LEAST_TIMEOUT)
        self._log.setLevel(self._log_level)

    def _check_versions(self, workers: set[str]) -> None:
        if not workers:
            return
        found = self._ask(self._client.run, self._version, workers=list(workers), on_error="ignore")
        for worker, version in found.items():
            if version != __version__:
                raise InputError(other_version(worker, version, __version__))
        self._checked |= set(found)

    def _ask(self, question: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        async def ask() -> Any:
            return await question(*arguments, **options)

        try:
            return self._client.sync(ask, callback_timeout=max(self._wait, _LEAST_TIMEOUT))
        except Exception as error:
            raise self._unreachable(error) from None

    def _unreachable(self, error: Exception) -> InputError:
        cause = f" ({error})" if isinstance(error, ValueError) else ""
        return InputError(
            f"cannot reach a Dask scheduler at {self._address}{cause}; check the address, and that"
            " `dask scheduler` runs there"
        )


def _remote_functions() -> tuple[Callable[..., Reply], Callable[[], str | None]]:
    """Nested functions travel by value, so the scheduler need not have mfsn."""

    def run_mfsn(order: bytes, saved: bytes | None) -> Reply:
        from mfsn.study._work import work

        return work(order, saved)

    def mfsn_version() -> str | None:
        try:
            import mfsn
        except ImportError:
            return None
        return mfsn.__version__

    return run_mfsn, mfsn_version
