"""Unpacking the zip archives that hold .xlsx and .ods workbooks."""

import io
import zipfile

from ...model._errors import InputError, TooLargeError
from .._text import MEGABYTE

_MOST_UNPACKED = 64 * MEGABYTE
DAMAGED = "it is damaged, locked by a password, or not a workbook; save it again as .xlsx"


def parts_of(data: bytes) -> dict[str, bytes]:
    """Return an archive's members by path. Only XML is unpacked; other members are empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
            raise TooLargeError(
                f"unpacked, it is past the limit of {_MOST_UNPACKED // MEGABYTE} MB;"
                " copy the table to a workbook of its own"
            )
        parts = {}
        for part in archive.infolist():
            name = part.filename.replace("\\", "/").lstrip("/")
            is_xml = name.endswith((".xml", ".rels"))
            parts[name] = checked_xml(archive.read(part)) if is_xml else b""
        return parts


def checked_xml(data: bytes) -> bytes:
    """Return XML unchanged, unless it declares entities.

    Entities could expand it past the size limit, and no spreadsheet program writes them.
    """
    if b"<!ENTITY" in data:
        raise InputError(DAMAGED)
    return data
