"""Quoting for the commands that mfsn suggests, so that they can be pasted into a shell."""

import os
import re
import shlex
import sys

WINDOWS = sys.platform == "win32"
# PowerShell splits a bare word such as -a.b at its dot, so one dash needs quotes and two do not.
_BARE_ON_WINDOWS = re.compile(r"(?!-[^-])[\w./\\:=+-]+")


def shell_command(*words: str | os.PathLike[str]) -> str:
    """Join words into a command for this platform's shell. A path is never read as an option."""
    return " ".join(map(_shell_word, words))


def _shell_word(word: str | os.PathLike[str]) -> str:
    text = os.fspath(word)
    if not isinstance(word, str) and text.startswith("-"):
        text = f"./{text}"
    return _windows_word(text) if WINDOWS else shlex.quote(text)


def _windows_word(text: str) -> str:
    """Put a word in double quotes if it needs them, which are all that cmd and PowerShell share.

    No form stops both from expanding variables: `%NAME%` in cmd, and `$name` or a backtick's
    escape in PowerShell.
    """
    if _BARE_ON_WINDOWS.fullmatch(text):
        return text
    # A program's start-up code halves the backslashes that come before a quote.
    doubled = re.sub(r'(\\+)(?="|\Z)', r"\1\1", text)
    return '"' + doubled.replace('"', '""') + '"'
