"""Writing the page and the workbook of a result together."""

from pathlib import Path

from ..result._result import Result
from ._diagnostics import Diagnostics
from ._page import write_page
from ._workbook import write_workbook


def save_reports(result: Result, source: Path, folder: Path, stem: str = "report") -> None:
    """Write the page and the workbook into `folder`.

    `source` is the result's file. Commands on the page name it by a path that works from `folder`.
    """
    diagnostics, name = Diagnostics(result), source.name
    if source.parent.resolve() != folder.resolve():
        name = str(source.resolve())
    write_page(result, diagnostics, folder / f"{stem}.html", name)
    write_workbook(result, diagnostics, folder / f"{stem}.xlsx")
