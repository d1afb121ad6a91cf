"""Connects to a Dask scheduler by its address or its file, and explains a failure to connect."""

import asyncio
import json
import os
import re
import ssl
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from ....model import _checks as check
from ....model._errors import InputError

MIN_TIMEOUT = 5.0  # seconds for a scheduler to answer, once it has been reached
_READ_EVERY = 0.2  # seconds between two readings of a scheduler file
_LARGEST_FILE = 1 << 24  # bytes; a scheduler file may list its workers
_CERTIFICATES = (
    "name their files in DASK_DISTRIBUTED__COMM__TLS__CA_FILE,"
    " DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY,"
    " or under distributed.comm.tls in Dask's configuration"
)


def address_or_file(scheduler: object) -> str | Path:
    """Interpret the argument as an address, or as a scheduler file that need not exist yet."""
    if isinstance(scheduler, os.PathLike):
        return Path(os.fsdecode(scheduler))
    text = check.text("scheduler", scheduler)
    return text if re.search(r"://|:\d+$", text) else Path(str(scheduler))


async def connect(where: str | Path, wait: float) -> Any:
    """Return an asynchronous Dask client that is connected to the scheduler.

    A scheduler file may appear, or replace a stale one, within `wait` seconds.
    """
    if isinstance(where, str):
        return await _client(where, wait or 1)
    deadline = time.monotonic() + wait
    while True:
        try:
            address = _address_in(where)
        except InputError:
            if time.monotonic() >= deadline:
                raise
            await asyncio.sleep(_READ_EVERY)
            continue
        attempt = asyncio.create_task(_client(address, max(deadline - time.monotonic(), 1), where))
        while not attempt.done() and _still_names(where, address):
            await asyncio.wait([attempt], timeout=_READ_EVERY)
        if attempt.done():
            return attempt.result()
        attempt.cancel()


async def disconnect(client: Any) -> None:
    with suppress(Exception):
        await client.close(timeout=MIN_TIMEOUT)
    client.status = "closed"  # or its finaliser would try again, on a loop that has ended


def unreachable(address: str, cause: str = "", file: Path | None = None) -> InputError:
    where = f"{address} ({cause})" if cause else address
    if file:
        where += f", which the scheduler file {file} names"
    advice = "the file may be stale, so check" if file else "check the address, and"
    ending = " and accepts these certificates" if _encrypted(address) else ""
    return InputError(
        f"cannot reach a Dask scheduler at {where}; {advice} that `dask scheduler` runs there"
        + ending
    )


def _address_in(file: Path) -> str:
    try:
        if file.exists() and not file.is_file():  # opening a pipe would block
            raise InputError(f"the scheduler file {file} is not a regular file")
        with file.open("rb") as stream:
            text = stream.read(_LARGEST_FILE)
    except FileNotFoundError:
        raise InputError(
            f"there is no scheduler file {file}; write it with `dask scheduler --scheduler-file`,"
            " allow longer with --wait, or give an address such as tcp://HOST:8786"
        ) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the scheduler file {file}: {cause}") from None
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"the scheduler file {file} is damaged: it is not JSON") from None
    address = document.get("address") if isinstance(document, dict) else None
    if not isinstance(address, str) or not address:
        raise InputError(f"the scheduler file {file} is damaged: it names no address")
    return address


def _still_names(file: Path, address: str) -> bool:
    try:
        return _address_in(file) == address
    except InputError:
        return False


async def _client(address: str, timeout: float, file: Path | None = None) -> Any:
    from distributed import Client
    from distributed.versions import VersionMismatchWarning

    security = _security(address)
    client: Any = None
    try:
        client = Client(
            address,
            timeout=max(timeout, MIN_TIMEOUT),
            security=security,
            asynchronous=True,
            set_as_default=False,
        )
        with warnings.catch_warnings():
            # Only bytes and built-in functions are sent, so Python versions may differ.
            warnings.simplefilter("ignore", VersionMismatchWarning)
            async with asyncio.timeout(timeout):  # Dask's timeout does not cover the handshake
                return await client
    except BaseException as error:
        if client is not None:
            await disconnect(client)
        if not isinstance(error, Exception):
            raise
        raise unreachable(address, _cause(error), file) from None


def _cause(error: BaseException) -> str:
    if isinstance(refusal := error.__cause__ or error.__context__, ssl.SSLError):
        return f"TLS failed: {getattr(refusal, 'verify_message', None) or refusal.reason}"
    return "" if isinstance(error, OSError) else str(error)


def _encrypted(address: str) -> bool:
    return address.startswith(("tls://", "wss://"))


def _security(address: str) -> Any:
    from distributed import Security

    try:
        security = Security()
        context = security.get_connection_args("client")["ssl_context"]
    except (OSError, TypeError, ValueError) as error:
        raise InputError(
            f"cannot load the TLS certificates for {address} ({error}); {_CERTIFICATES}"
        ) from None
    if context is None and _encrypted(address):
        raise InputError(f"the scheduler at {address} needs TLS certificates; {_CERTIFICATES}")
    return security
