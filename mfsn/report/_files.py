"""Every report of one result."""

from pathlib import Path

from ..result._result import Result
from ._page import write_page
from ._reasons import Reasons
from ._workbook import write_workbook


def save_reports(result: Result, source: Path, folder: Path, stem: str = "report") -> None:
    """`source` is the result's file, which commands in the reports name as seen from `folder`."""
    reasons, name = Reasons(result), source.name
    if source.parent.resolve() != folder.resolve():
        name = str(source.resolve())
    write_page(result, reasons, folder / f"{stem}.html", name)
    write_workbook(result, reasons, folder / f"{stem}.xlsx")
