"""Reading Excel workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.parsers import expat

from ...model._checks import one_of
from ...model._errors import InputError, TooLargeError, warn
from .._text import MEGABYTE, read_bytes

WORKBOOKS = (".xlsx", ".xlsm", ".xls")
_MOST_PACKED, _MOST_UNPACKED = 32 * MEGABYTE, 64 * MEGABYTE
_MOST_CELLS = 5_000_000  # from A1 to the last row and column that hold a value
_DAMAGED = "it is damaged, locked by a password, or not a workbook; save it again from Excel"


def read_workbook(
    path: Path, sheet: str | None
) -> Iterator[tuple[str, Sequence[Sequence[object]]]]:
    """The sheet that is named, or else each visible one."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    data = read_bytes(path, _MOST_PACKED)
    if not data.startswith(b"\xd0\xcf"):  # the old format cannot describe a huge sheet
        _survey(data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [
            about.name
            for about in book.sheets_metadata
            if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible
        ]
        for name in [one_of("sheet", sheet, book.sheet_names)] if sheet else names:
            yield name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except (InputError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException:  # a panic in the reader's Rust is no Exception
        raise InputError(_DAMAGED) from None


def _survey(data: bytes) -> None:
    """The reader fills a sheet's whole rectangle at once, so one far cell would exhaust memory."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
                raise TooLargeError(
                    f"unpacked, it is past the limit of {_MOST_UNPACKED // MEGABYTE} MB;"
                    " copy the table to a workbook of its own"
                )
            archive.getinfo("xl/workbook.xml")
            surveys = []
            for part in archive.infolist():
                if part.filename.lower().endswith(".xml"):
                    parser = expat.ParserCreate()
                    surveys.append(_Survey())
                    parser.StartElementHandler = surveys[-1].enter
                    with archive.open(part) as file:
                        parser.ParseFile(file)
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        expat.ExpatError,
        EOFError,
        LookupError,
        OSError,
        RuntimeError,
        ValueError,
    ):
        raise InputError(_DAMAGED) from None
    if len(signs := {sign for survey in surveys for sign in survey.currencies}) > 1:
        warn(f"cells are formatted as {' and '.join(sorted(signs))}; costs must be in one currency")
    if errors := [survey.error for survey in surveys if survey.error]:
        warn(f"cells with errors, such as {errors[0]}, are read as empty")


class _Survey:
    """Of one XML part: its extent, and what the reader would pass over in silence."""

    def __init__(self) -> None:
        self.currencies: set[str] = set()
        self.error = ""
        self._row = self._column = self._rows = self._columns = 0

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        tag, cells = tag.rpartition(":")[2], 0
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag == "c":
            self._column += 1
            if attributes.get("t") == "e":
                self.error = self.error or attributes.get("r", "one")
            if place := re.fullmatch(r"([A-Z]+)(\d+)", attributes.get("r", "").upper()):
                self._row = int(place[2])
                self._column = sum(26**i * (ord(c) - 64) for i, c in enumerate(place[1][:9][::-1]))
        elif tag in ("v", "is"):
            self._rows, self._columns = max(self._rows, self._row), max(self._columns, self._column)
            cells = self._rows * self._columns
        elif tag == "numFmt":
            code = attributes.get("formatCode", "").replace("[$", "")  # which only opens a locale
            self.currencies.update(re.findall("[$€£¥₩₹]", code))
        elif tag == "sst":
            cells = int(attributes.get("uniqueCount", 0))
        if cells > _MOST_CELLS:
            raise TooLargeError(
                f"a sheet spans more than the limit of {_MOST_CELLS:,} cells;"
                " copy the table to a workbook of its own"
            )
