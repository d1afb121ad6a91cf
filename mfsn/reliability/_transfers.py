"""Each section of a design by itself, and what one more transfer would gain."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats, Stations
from .._core.plant.kernel import design_totals
from ..model._case import Case
from ..model._checks import shown
from ..model._design import ScoredDesign
from ..model._errors import InputError
from ..model._money import cost_in_words
from ..model._numbered import numbered
from ..model._population import arrays_of
from ..model._sections import lowest_yields
from ..model._totals import Totals, totals_for
from ..model._words import chance, money
from ._evaluate import PRECISION, gain_over
from ._line_flows import Flows
from ._parts import chances_on, section_parts


@dataclass(frozen=True)
class Section:
    """A section's own figures, which are the plant's if no other section ever falls short."""

    processes: tuple[str, ...]
    lines: int  # the number of its parts that are built
    capacity: int  # finished products, with every machine up
    reliability: float
    unreliability: float


@dataclass(frozen=True)
class Transfer:
    """The same machines, with a transfer `after` a process. `cost` and `gain` are changes."""

    after: str
    cost: float
    gain: float
    reliability: float
    unreliability: float

    def __str__(self) -> str:
        return self._sentence(f", and add {money(self.cost)} to the cost" * (self.cost > 0))

    def _sentence(self, more: str) -> str:
        return (
            f"A transfer between lines after {shown(self.after)} would raise the reliability of"
            f" these machines to {chance(self.reliability, self.unreliability)}"
            f" (1 - R = {self.unreliability:.2e}){more}."
        )


def transfer_in_words(case: Case, transfer: Transfer) -> str:
    """Describe a transfer, with the case's unit. With ownership, it may also lower the cost."""
    amount = cost_in_words(case, abs(transfer.cost))
    if amount == cost_in_words(case, 0) or (transfer.cost < 0 and not case.ownership):
        return transfer._sentence("")
    change = f"add {amount} to" if transfer.cost > 0 else f"take {amount} off"
    return transfer._sentence(f", and {change} the cost")


def sections_of(
    case: Case, supplier: Stations, count: Stations, chances: Floats
) -> tuple[Section, ...]:
    """Return the sections of one design, in flow order. `chances` holds its R and 1 - R."""
    numbers, design = numbered(case), (supplier[None], count[None])
    capacities, lowest = Flows(case, supplier, count).by_section, lowest_yields(case, *design)[0]
    found = []
    for section, capacity in zip(numbers.sections, capacities, strict=True):
        parts = section_parts(numbers, section, *design, lowest)
        own = chances if section is numbers else parts.chances()
        built = int(count[:, section.columns].any(axis=1).sum())
        names = case.processes[section.span.start : section.span.stop]
        found.append(Section(names, built, capacity, *own.tolist()))
    return tuple(found)


def sections_of_design(case: Case, design: ScoredDesign) -> tuple[Section, ...]:
    supplier, count = arrays_of(case, [design])
    chances = np.array([design.reliability, design.unreliability])
    return sections_of(case, supplier[0], count[0], chances)


def weakest_of(sections: Sequence[Section]) -> int:
    """Return the position of the least reliable section, or in a tie that of least capacity."""
    keys = [(-s.unreliability, s.reliability, s.capacity) for s in sections]
    return keys.index(min(keys))


def section_risks(
    case: Case, supplier: Stations, count: Stations, threads: int = 1
) -> list[tuple[int, list[float]]]:
    """Return, for each of many designs, its weakest section and every section's own 1 - R."""
    numbers, lowest = numbered(case), lowest_yields(case, supplier, count)[:, None]
    parts = (
        section_parts(numbers, section, supplier, count, lowest) for section in numbers.sections
    )
    chances = np.array([chances_on(p.plant(), p.supplier, p.count, threads) for p in parts])
    found = []
    for design, risks in enumerate(chances[:, 1].T.tolist()):
        weakest = risks.index(max(risks))
        if risks.count(max(risks)) > 1:
            arrays = supplier[design], count[design], chances[0, :, design]
            weakest = weakest_of(sections_of(case, *arrays))
        found.append((weakest, risks))
    return found


def transfers_of(
    case: Case, supplier: Stations, count: Stations, chances: Floats, threads: int = 1
) -> list[tuple[Transfer, ...]]:
    """Try each design with each transfer that the case lacks, and return the greatest gain first.

    `chances` holds rows of the designs' R and 1 - R. A transfer with which the case would be
    refused is left out, and so is one that would take the purchase over `max_purchase`.
    """
    found: list[list[Transfer]] = [[] for _ in count]
    before = totals_for(case, supplier, count)
    cost, purchase = np.array([before.cost, before.parts[:, 0]]) / numbered(case).ticks_per_unit
    for process in case.processes[:-1] if case.lines > 1 else ():
        if process in case.transfer_after:
            continue
        with suppress(InputError):
            numbers = numbered(replace(case, transfer_after=(*case.transfer_after, process)))
            plant = numbers.plant_with()
            after = chances_on(plant, supplier, count, threads)
            totals = Totals(*design_totals(plant, supplier, count))
            more = totals.cost / numbers.ticks_per_unit - cost
            most = np.maximum(numbers.max_purchase, purchase * numbers.ticks_per_unit)
            fits = totals.parts[:, 0] <= most * (1 + PRECISION)
            more[abs(more) <= PRECISION * cost] = 0
            rows = np.vstack([more, gain_over(chances, after, PRECISION), after]).T.tolist()
            for transfers, (extra, *figures), allowed in zip(found, rows, fits, strict=True):
                if allowed:
                    transfers.append(Transfer(process, float(f"{extra:.12g}"), *figures))
    return [tuple(sorted(transfers, key=lambda transfer: -transfer.gain)) for transfers in found]
