"""The command `mfsn report`, which writes the reports of a stored result or batch."""

from argparse import Namespace

from .._batch import write_analysis
from ..io._result_file import load_result, result_in
from ..model._errors import InputError
from ..study.running._folder import MANIFEST, Folder
from ._batch import show_analysis
from ._progress import progress_bar
from ._status import DONE
from ._terminal import say
from ._writing import in_a_list, write_reports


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
    with progress_bar() as bar:
        bar.add_task(f"reading {path.name}", total=None)
        result = load_result(path)
    written = write_reports(result, path, options.out)
    say(f"Wrote {in_a_list(written)} to {options.out or path.parent}", stderr=True)
    return DONE
