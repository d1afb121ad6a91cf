"""The front as a CSV table."""

from pathlib import Path

from ..result._result import Result
from ._csv import write_csv


def save_front_csv(result: Result, path: Path) -> None:
    case = result.case
    names = [*(offer.process + offer.supplier for offer in case.offers), *(case.limits or ())]
    write_csv(path, result._rows(stations=True), names=names)
