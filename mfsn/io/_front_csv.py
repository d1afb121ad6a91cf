"""The front as a CSV table."""

from collections.abc import Iterator
from pathlib import Path

from ..search._result import Result
from ._csv import write_csv


def save_front_csv(result: Result, path: Path) -> None:
    names = (offer.process + offer.supplier for offer in result.case.offers)
    write_csv(path, _rows(result), names=names)


def _rows(result: Result) -> Iterator[list[object]]:
    case = result.case
    stations = [f"line {n + 1}: {name}" for n in range(case.lines) for name in case.processes]
    names = case.suppliers * case.lines
    yield ["cost", "reliability", "unreliability", "status", "compromise", *stations]
    for index, design in enumerate(result.front):
        counts, chosen = design.count.ravel().tolist(), design.supplier.ravel().tolist()
        yield [
            design.cost,
            design.reliability,
            design.unreliability,
            result._status(index),
            result._recommended_for(index),
            *(f"{n} x {known[i]}" for n, known, i in zip(counts, names, chosen, strict=True)),
        ]
