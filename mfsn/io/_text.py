"""Reading text as people save it."""

import codecs
import re
from pathlib import Path

from ..model._checks import shown
from ..model._errors import InputError, TooLargeError, warn
from ._code_page import guess_code_page

MEGABYTE = 2**20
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
    except FileNotFoundError:
        raise InputError("there is no such file; check the path") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}") from None
    if too_large or len(data) > limit:
        raise TooLargeError(f"the file is past the limit of {limit // MEGABYTE:,} MB")
    return data


def read_text(path: Path, limit: int, encoding: str | None = None) -> str:
    """The file's text, with every line end as a line feed. `encoding` serves if it has no mark."""
    data = read_bytes(path, limit)
    encoding = _marked(data) or encoding
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding or (text := _in_code_page(path, data)) == "":
            raise InputError(
                f"line {line} is not {encoding or 'UTF-8'} text; save the file as UTF-8"
            ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {shown(encoding)}; give one such as cp1252") from None
    if "\0" in text:
        raise InputError("this is not a text file; save it as UTF-8 text")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _marked(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Without a mark, UTF-16 still shows by the zero half of each ASCII letter.
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > min(len(data), 4096) // 8 + min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _in_code_page(path: Path, data: bytes) -> str:
    """Empty if none fits."""
    page = None if b"\0" in data else guess_code_page(data)
    try:
        text = data.decode(page) if page else ""
    except UnicodeDecodeError:
        return ""
    if word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text):
        warn(
            f"{path} is not UTF-8, so it was read as {page}, with words such as {shown(word[0])};"
            " if they are wrong, save it as UTF-8, or give a table's --encoding"
        )
    return text
