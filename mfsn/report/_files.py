"""Every report of one result."""

from pathlib import Path

from ..search._result import Result
from ._page import save_report
from ._workbook import save_workbook


def save_reports(result: Result, folder: Path, stem: str = "report") -> None:
    save_report(result, folder / f"{stem}.html")
    save_workbook(result, folder / f"{stem}.xlsx")
