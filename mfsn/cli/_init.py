"""The command `mfsn init`, which writes starter files for the user to edit."""

import os
from argparse import Namespace

from .._shell import shell_command
from ..io._atomic import write_bytes
from ..io._case_file import BUNDLED
from ..model._errors import InputError
from ._status import DONE
from ._terminal import say

_FILES = ("case.toml", "machines.csv", "study.toml")


def run(options: Namespace) -> int:
    folder = options.folder
    for name in _FILES:
        if os.path.lexists(folder / name):
            raise InputError(f"{folder / name} exists; name a new folder")
    folder.mkdir(parents=True, exist_ok=True)
    for name in _FILES:
        write_bytes(folder / name, (BUNDLED / "starter" / name).read_bytes())
    say(f"Wrote {', '.join(_FILES)} to {folder}. Edit them, then run:")
    say("  " + shell_command("mfsn", "solve", folder / "case.toml", "--out", folder / "run"))
    return DONE
