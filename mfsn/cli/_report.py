"""mfsn report"""

from argparse import Namespace
from pathlib import Path

from .._batch import write_analysis
from ..io._result_file import load_result
from ..model._errors import InputError
from ..report._page import save_report
from ..report._workbook import save_workbook
from ..search._result import Result
from ..study._folder import MANIFEST, Folder
from ._batch import show_analysis
from ._status import DONE
from ._terminal import say


def run(options: Namespace) -> int:
    source = options.source
    if (source / MANIFEST).exists():
        if options.out:
            raise InputError("--out is for a result; a batch's report stays in its folder")
        folder = Folder(source)
        show_analysis(write_analysis(folder, folder.study(), again=True))
        say(f"Wrote report.html, the tables and the figures to {source}", stderr=True)
        return DONE
    path = source / "result.json" if source.is_dir() else source
    result, out = load_result(path), options.out or path.parent
    stem = "report" if options.out or path.name == "result.json" else path.stem
    out.mkdir(parents=True, exist_ok=True)
    save_reports(result, out, stem)
    say(f"Wrote {stem}.html and {stem}.xlsx to {out}", stderr=True)
    return DONE


def save_reports(result: Result, folder: Path, stem: str = "report") -> None:
    save_report(result, folder / f"{stem}.html")
    save_workbook(result, folder / f"{stem}.xlsx")
