"""The front as a CSV table."""

import csv
import io
from pathlib import Path

from ..search._result import Result
from ._atomic import replacing
from ._case_file import plain


def save_front_csv(result: Result, path: Path) -> None:
    """A row for each design. No cell begins with a user's text, so none can be a formula."""
    case = result.case
    stations = [f"line {n + 1}: {name}" for n in range(case.lines) for name in case.processes]
    names = case.suppliers * case.lines
    with replacing(path) as file:
        # The byte-order mark makes Excel read the file as UTF-8.
        text = io.TextIOWrapper(file, encoding="utf-8-sig", newline="")
        writer = csv.writer(text)
        writer.writerow(["cost", "reliability", "unreliability", "compromise", *stations])
        for index, design in enumerate(result.front):
            weights = [item.weights for item in result.compromises if item.index == index]
            bought = zip(design.count.flat, names, design.supplier.flat, strict=True)
            writer.writerow(
                [
                    plain(design.cost),
                    design.reliability,
                    design.unreliability,
                    "; ".join(f"reliability {r:.3g}, cost {c:.3g}" for r, c in weights),
                    *(f"{count} x {suppliers[chosen]}" for count, suppliers, chosen in bought),
                ]
            )
        text.detach()
