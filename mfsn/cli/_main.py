"""The entry point: runs a command, and turns its errors into one message and an exit status."""

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from ..model._errors import InputError, InputWarning
from ._parser import build_parser
from ._status import BAD_INPUT, INTERRUPTED

_BROKEN_PIPE = 141  # what a shell reports for SIGPIPE


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        options = build_parser().parse_args(arguments)
        # Each command imports what it needs, so that --help stays instant.
        command = import_module(f"mfsn.cli._{options.command}")
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: _tell("warning", str(message))
            status: int = command.run(options)
        sys.stdout.flush()
    except InputError as error:
        return _fail(str(error))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except OSError as error:
        return _fail(f"cannot write {error.filename or 'the output'}: {error.strerror}")
    except KeyboardInterrupt:
        print("mfsn: interrupted", file=sys.stderr)
        return INTERRUPTED
    return status


def _fail(message: str) -> int:
    _tell("error", message)
    return BAD_INPUT


def _tell(kind: str, message: str) -> None:
    from ._terminal import printable

    print(f"mfsn: {kind}:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
