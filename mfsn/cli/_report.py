"""The command `mfsn report`, which writes the reports of a stored result or batch."""

from argparse import Namespace

from .._batch import write_analysis
from ..io._result_file import load_result, result_in
from ..model._errors import InputError
from ..report._files import save_reports
from ..study.running._folder import MANIFEST, Folder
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
    path = result_in(source)
    result, out = load_result(path), options.out or path.parent
    stem = "report" if options.out or path.name == "result.json" else path.stem
    out.mkdir(parents=True, exist_ok=True)
    save_reports(result, path, out, stem)
    say(f"Wrote {stem}.html and {stem}.xlsx to {out}", stderr=True)
    return DONE
