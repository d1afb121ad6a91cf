"""The entry point: runs a command, and turns its errors into one message and an exit status."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from .._host import terminating_as_ctrl_c
from ..model._errors import InputError, InputWarning
from ._parser import build_parser
from ._status import BAD_INPUT, BROKEN_PIPE, INTERRUPTED
from ._streams import discard, ignoring_stderr_errors, open_missing_streams


def main(arguments: Sequence[str] | None = None) -> int:
    open_missing_streams()
    try:
        options = build_parser().parse_args(arguments)
        # Each command imports what it needs, so that --help stays instant.
        command = import_module(f"mfsn.cli._{options.command}")
        with terminating_as_ctrl_c(), warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: _print_message("warning", str(message))
            status: int = command.run(options)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error))
    except BrokenPipeError:
        discard(sys.stdout)
        return BROKEN_PIPE
    except OSError as error:
        if error.filename is None:  # Python would flush the stream again at exit, and fail again.
            discard(sys.stdout)
        return _fail(f"cannot write {error.filename or 'the output'}: {error.strerror}")
    except KeyboardInterrupt as interrupt:  # A command may add what is safe, and how to go on.
        _print_line("; ".join(["interrupted", *map(str, interrupt.args)]))
        return INTERRUPTED
    return status


def _fail(message: str) -> int:
    _print_message("error", message)
    return BAD_INPUT


def _print_message(kind: str, message: str) -> None:
    _print_line(f"{kind}: {message}")


def _print_line(message: str) -> None:
    from ._terminal import printable

    with ignoring_stderr_errors():
        print("mfsn:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
