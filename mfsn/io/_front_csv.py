"""The front as a CSV table."""

from pathlib import Path

from ..result._result import Result
from ..result._rows import front_rows
from ._csv import write_csv


def save_front_csv(result: Result, path: Path) -> None:
    case = result.case
    names = [*(offer.process + offer.supplier for offer in case.offers), *(case.limits or ())]
    rows = front_rows(case, result.front, result.compromises, result._proven, with_stations=True)
    write_csv(path, rows, names=names)
