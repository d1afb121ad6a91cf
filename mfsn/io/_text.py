"""Reading files within a size limit, and detecting the encoding of their text."""

import codecs
import re
from itertools import islice
from pathlib import Path
from typing import IO, Any

from ..model._checks import shown
from ..model._errors import InputError, TooLargeError
from ._account import Account, valid_text
from ._code_page import code_pages

MEGABYTE = 2**20
BACKSLASH = (
    "between double quotes a backslash starts an escape, so write a path with / or put it in"
    " single quotes"
)
_MOST_PAGES = 4  # A warning names at most this many code pages.
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe or a device reports no size, so the read is bounded too.
            size = path.stat().st_size
            data = b"" if (too_large := size > limit) else file.read((size or limit) + 1)
    except (OSError, ValueError) as error:
        if re.search(r"[\b\t\n\f\r]", str(path)):  # TOML reads the \n of "data\new.csv" so.
            raise InputError(f"there is no such file; {BACKSLASH}") from None
        if isinstance(error, FileNotFoundError):
            raise InputError("there is no such file; check the path") from None
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}") from None
    require_size(limit + 1 if too_large else len(data), limit)
    return data


def read_open(file: IO[Any], limit: int) -> bytes:
    """Read the rest of an open file. Text is returned as UTF-8 with a byte-order mark."""
    pieces, size = [], 0
    try:
        while size <= limit and (piece := file.read(limit + 1 - size)):
            pieces.append(piece)
            size += len(piece)
    except UnicodeDecodeError:
        raise InputError("it cannot be read as text; open it in binary mode, 'rb'") from None
    except (OSError, ValueError):
        raise InputError("cannot read it: it is closed, or not open for reading") from None
    require_size(size, limit)
    if not pieces:
        raise InputError("it is empty, or has been read to its end; seek(0) goes back to its start")
    if isinstance(pieces[0], str):
        return valid_text("".join(pieces)).encode("utf-8-sig")
    return b"".join(pieces)


def require_size(size: int, limit: int) -> None:
    if size > limit:
        raise TooLargeError(f"the file is past the limit of {limit // MEGABYTE:,} MB")


def decoded(data: bytes, encoding: str | None, account: Account) -> str:
    """Decode text, and convert every line end to a line feed.

    `encoding` is used only if the data is not recognised as Unicode by its first bytes.
    """
    encoding = _unicode_encoding(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding or (text := _in_code_page(data, account)) == "":
            raise InputError(
                f"line {line} is not {encoding or 'UTF-8'} text; save the file as UTF-8"
            ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {shown(encoding)}; give one such as cp1252") from None
    if "\0" in text:
        raise InputError("this is not a text file; save it as UTF-8 text")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(data: bytes) -> str | None:
    """Return the Unicode encoding that the first bytes indicate, if any."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Without a mark, UTF-16 is recognised by the zero byte in each ASCII character.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) // 8 + min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _in_code_page(data: bytes, account: Account) -> str:
    """Decode with the likeliest code page and warn of it, or return "" if none fits."""
    lenient = data.decode("utf-8", "replace")
    faults = lenient.count("\ufffd")
    nearly_utf8 = len(re.findall("[^\0-\x7f]", lenient)) > 5 * faults
    pages = [] if b"\0" in data or nearly_utf8 else code_pages(data)
    if not pages:
        return ""
    best, *others = (f"{page} ({_sample(data.decode(page))})" for page in pages[:_MOST_PAGES])
    account.warn(
        f"it is not UTF-8, so it was read as {best}"
        + f"; it could also be {' or '.join(others)}" * bool(others)
        + ". If that is wrong, save it as UTF-8, or give a table's --encoding"
    )
    return data.decode(pages[0])


def _sample(text: str) -> str:
    words = (word[0] for word in re.finditer(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text))
    return ", ".join(map(shown, list(dict.fromkeys(islice(words, 50)))[:2]))
