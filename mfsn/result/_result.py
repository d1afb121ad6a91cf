"""What a search gives back."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from ..decision._compromise import EQUAL_WEIGHTS, Compromise, checked_weights
from ..model import _checks as check
from ..model._bill import bill_of
from ..model._case import Case
from ..model._design import ScoredDesign
from ..model._errors import InputError
from ..model._layout import kinds_of, stations_of
from ..model._numbered import numbered
from ..model._words import (
    bill_in_words,
    chance,
    figures_of,
    headroom_in_words,
    money,
    plant_of,
    plural,
)
from ..reliability._headroom import checked_margin
from ..reliability._remarks import as_installed, today_in_words, token_lines_in_words
from ._advice import Advice
from ._choice import Choice, NoDesignError
from ._history import Snapshot
from ._notebook import summary_html
from ._plot import draw_front, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A front, its compromises, and how it was found. docs/files.md describes each field."""

    case: Case
    method: str
    settings: Mapping[str, Any]
    seed: int
    version: str
    time: float
    evaluations: int
    iterations: int
    stopped: str
    front: tuple[ScoredDesign, ...]
    compromises: tuple[Compromise, ...]
    proven_up_to: float | None
    reason: str | None  # why the front is empty, or why the search broke off
    nearest: ScoredDesign | None  # only if the front is empty
    history: tuple[Snapshot, ...] = ()

    def choose(
        self,
        *,
        weights: Sequence[float] | str | None = None,
        target: float | None = None,
        budget: float | None = None,
        margin: float = 0.0,
    ) -> ScoredDesign:
        """One design: by TOPSIS `weights` (reliability, cost) or "entropy", the cheapest that
        reaches a `target` reliability, or the most reliable within a `budget`.

        With none of them, the weights are equal. With a `margin` such as 0.02, designs count by
        their reliability at that much more demand; the answer is still a design of this front, with
        its figures at the case's own demand. Raises NoDesignError if no design fits.
        """
        return self.front[self._choice(weights, target, budget, margin).place]

    def _choice(
        self,
        weights: Sequence[float] | str | None = None,
        target: float | None = None,
        budget: float | None = None,
        margin: float = 0.0,
    ) -> Choice:
        if sum(rule is not None for rule in (weights, target, budget)) > 1:
            raise InputError("give only one of weights, target and budget")
        chooser = self._advice.chooser(checked_margin(margin))
        if not self.front:
            raise NoDesignError(f"the front is empty: {self.reason}")
        if target is not None:
            return chooser.by_target(check.number("target", target, 0, 1))
        if budget is not None:
            return chooser.by_budget(check.number("budget", budget))
        chosen = checked_weights(EQUAL_WEIGHTS if weights is None else weights)
        return chooser.by_weights(chosen, self._min_reliability)

    @cached_property
    def _advice(self) -> Advice:
        return Advice(self.case, self.front, self.settings)

    @property
    def _min_reliability(self) -> float:
        return float(self.settings.get("min_reliability", 0))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the front on a scale of nines, with its proven part and its compromises marked."""
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        figures = np.array([(d.cost, d.unreliability) for d in self.front]).reshape(-1, 2)
        draw_front(ax, figures[:, 0], figures[:, 1], self._proven, self.compromises)
        ax.set_title(literal(self.case.name))
        return ax

    def to_frame(self, *, stations: bool = False) -> Any:
        """The front as a pandas DataFrame; with `stations`, each gets a column of its machines."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame needs pandas; pip install pandas") from None
        heads, *rows = self._rows(stations=stations)
        return pandas.DataFrame(rows, columns=heads)

    def _repr_html_(self) -> str:
        name, plant, front = self.case.name, plant_of(self.case), self.front
        if not front:
            return summary_html(name, [f"{plant}. The front is empty: {self.reason}."], [])
        marked = [(f"weights {c._label}", c.index) for c in self.compromises]
        marked = [("cheapest", 0), *marked, ("most reliable", len(front) - 1)]
        places = [index for _, index in marked]
        headrooms = dict(zip(places, self._advice.headrooms(places), strict=True))
        rows = [
            (
                label,
                *figures_of(front[index])[:2],
                headroom_in_words(headrooms[index]),
                self._status(index),
                bill_in_words(self.case, bill_of(self.case, front[index])),
            )
            for label, index in sorted(marked, key=lambda row: row[1])
        ]
        run = f"{plant}. {plural(len(front), 'design')} by {self.method} in {self.time:.1f} s."
        read = [note.text for note in self.case.account if note.level == "warning"]
        sentences = [run, self._proof_in_words(), *self._remarks(), *self._thin(), *read]
        return summary_html(name, sentences, rows)

    def _rows(self, *, stations: bool) -> Iterator[list[object]]:
        """The heads of the columns, then a row for each design."""
        case, today = self.case, as_installed(self.case)
        places = [f"line {n + 1}: {name}" for n in range(case.lines) for name in case.processes]
        site = ["lines"] * numbered(case).has_rules
        site += ["kept", "retired", "bought", "reliability as installed"] * bool(today)
        site += [f"{name} used" for name in case.limits or ()]
        heads = ["cost", "reliability", "unreliability", "status", "compromise", *site]
        yield [*heads, *places * stations]
        cells: dict[bytes, list[str]] = {}
        for index, design in enumerate(self.front):
            row: list[object] = [design.cost, design.reliability, design.unreliability]
            row += [self._status(index), self._recommended_for(index)]
            if site:
                bill = bill_of(case, design)
                row += [
                    bill.lines,
                    *([*bill.machines.values(), today.reliability] if today else []),
                ]
                row += [use.used for use in bill.uses]
            if stations:
                lines = [[""] * len(case.processes)] * case.lines
                for kind in kinds_of(case, design):
                    if kind.key not in cells:
                        cells[kind.key] = list(map(str, stations_of(case, design, kind.lines[0])))
                    for line in kind.lines:
                        lines[line] = cells[kind.key]
                row += [cell for line in lines for cell in line]
            yield row

    def _recommended(self) -> list[ScoredDesign]:
        return [self.front[item.index] for item in self.compromises]

    def _thin(self) -> list[str]:
        """A sentence for each recommended design with little headroom."""
        return self._advice.warnings(item.index for item in self.compromises)

    def _remarks(self) -> list[str]:
        return today_in_words(self.case) + token_lines_in_words(self.case, self._recommended())

    @property
    def _proven(self) -> int:
        """How many designs, from the cheap end, are proven."""
        if self.proven_up_to is None:
            return 0
        return bisect_right(self.front, self.proven_up_to, key=attrgetter("cost"))

    def _status(self, index: int) -> str:
        return "proven" if index < self._proven else "best found"

    def _recommended_for(self, index: int) -> str:
        weights = [item.weights for item in self.compromises if item.index == index]
        return "; ".join(f"reliability {r:.3g}, cost {c:.3g}" for r, c in weights)

    def _proof_in_words(self) -> str:
        rest = len(self.front) - self._proven
        if self.proven_up_to is None:
            return "These are the best designs found; none is proven optimal."
        if self.stopped == "proven":
            return "The whole front is proven: no design is missing from it, and none is better."
        cost = money(self.proven_up_to)
        if not self._proven:
            return (
                f"It is proven that no design in range costs {cost} or less."
                " The designs are only the best found."
            )
        last = self.front[self._proven - 1]
        return (
            f"Proven complete and optimal up to cost {cost}: {plural(self._proven, 'design')},"
            f" to reliability {chance(last.reliability, last.unreliability)}."
            f" Above that: {plural(rest, 'design')}, only the best found."
        )

    def __repr__(self) -> str:
        return (
            f"<Result of {self.method} on {self.case.name!r}: {len(self.front)} designs,"
            f" stopped by {self.stopped} after {self.time:.3g} s>"
        )
