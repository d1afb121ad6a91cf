"""mfsn report"""

from argparse import Namespace

from .._batch import write_analysis
from ..study._folder import Folder
from ._batch import show_analysis
from ._status import DONE
from ._terminal import say


def run(options: Namespace) -> int:
    folder = Folder(options.source)
    show_analysis(write_analysis(folder, folder.study(), again=True))
    say(f"Wrote the tables and figures to {folder.path}", stderr=True)
    return DONE
