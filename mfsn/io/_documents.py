"""TOML and JSON documents, and the checks on their keys."""

import json
import os
import re
import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..model._checks import one_of, shown
from ..model._errors import InputError, TooLargeError
from ._account import Account, valid_text
from ._text import BACKSLASH, MEGABYTE, decoded, read_bytes, require_size

PathLike = str | os.PathLike[str]
_MOST_TOML = 16 * MEGABYTE
# What a line that is not valid TOML may contain, and the advice for it.
_SLIPS = {
    r'"[^"]*\\': BACKSLASH,
    "[\u00a0\u202f\u3000]": "the line has a no-break or wide space; type a plain one",
    "[\u2018\u2019\u201c-\u201e]": "the line has curly quotes; type straight ones",
}
_ABOUT_KEY = r"(key|figure|setting|no column) '{}'"
MOST_JSON = 2048 * MEGABYTE


def name_from(path: Path) -> str:
    """Derive a default name for a case or a study from its file name."""
    return valid_text(path.stem).strip() or "plant"


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_bytes(path, _MOST_TOML), Account().at(path.name))


def parse_toml(data: bytes, account: Account) -> dict[str, Any]:
    require_size(len(data), _MOST_TOML)
    text = decoded(data, None, account)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise TooLargeError("it is nested too deeply") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        lines = text.rstrip("\n").split("\n")
        line = lines[min(int(place[1]), len(lines)) - 1 if place else -1]
        causes = (f"; {words}" for sign, words in _SLIPS.items() if re.search(sign, line[:10_000]))
        raise InputError(f"this is not valid TOML: {error}{next(causes, '')}") from None


@contextmanager
def naming_misplaced_keys(document: object, top_keys: Collection[str]) -> Iterator[None]:
    """Explain an error about one of the `top_keys` that TOML took as part of a table above it."""
    try:
        yield
    except InputError as error:
        tables = document if isinstance(document, dict) else {}
        # A machine may have a key of the same name, so the table that the error names comes first.
        for name in sorted(tables, key=str(error).__contains__, reverse=True):
            value = tables[name]
            head = f"[[{name}]]" if isinstance(value, list) else f"[{name}]"
            for table in value if isinstance(value, list) else [value]:
                for key in table if isinstance(table, dict) else ():
                    if key in top_keys and re.search(_ABOUT_KEY.format(key), str(error)):
                        raise InputError(
                            f"{shown(key)} stands below {head}, so it was read as a part of that;"
                            f" move it above {head} and every other heading in square brackets"
                        ) from None
        raise


def is_json(path: Path) -> bool:
    """Return whether a file starts with a brace, which no case file or machine table does.

    A pipe is never inspected, because reading from it would consume its data.
    """
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(64).lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"{")
    return False


def read_json(path: Path) -> Any:
    text = decoded(read_bytes(path, MOST_JSON), None, Account().at(path.name))
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise TooLargeError("it is nested too deeply") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"this is not valid JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError(f"the key {shown(key)} appears twice; remove one")
        result[key] = value
    return result


def with_keys(
    value: object, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """Return `value` if it is a dictionary with all the required keys and no unknown ones."""
    if not isinstance(value, dict):
        raise InputError(f"expected the keys {', '.join(required)}, but found {shown(value)}")
    for key in value:
        one_of("key", key, [*required, *optional])
    for key in required:
        if key not in value:
            raise InputError(f"the key '{key}' is missing; add it")
    return value


def as_list(name: str, value: object) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{name} must be a list, not {shown(value)}")
    return value


def require_format(document: dict[str, Any], newest: int) -> None:
    found = document.get("format", newest)
    if type(found) is not int or found < 1:
        if isinstance(found, str) and found.strip().isdecimal():
            raise InputError(
                f"format must be a number, not the text {shown(found)}; remove the quotes"
            )
        raise InputError(f"format must be a whole number from 1 to {newest}, not {shown(found)}")
    if found > newest:
        raise InputError(f"it has format {found}, and this mfsn reads up to {newest}; upgrade mfsn")


def plain(value: Any) -> Any:
    """Convert a whole float to an int, so that 120.0 is written as 120."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
