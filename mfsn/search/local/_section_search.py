"""The local search on one section of a plant with transfers, with a front of its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._arrays import Floats, Integers, Stations
from ...model._numbered import NumberedCase, numbered
from ...model._population import arrays_of, checked_slots
from ...model._sections import SectionCase
from .._archive import Archive
from .._feasible import repair_site
from .._limits import LimitReached
from .._state import Working
from ._local import Local

# A section's front runs on until its risk is this share of the least that the plant's front needs.
_RISK_SHARE = 0.08
_STATIONS_SEEDED, _FEWEST_SEEDS = 2**14, 6


def seeds_from(archive: Archive, rng: np.random.Generator) -> tuple[Stations, Stations]:
    """Return designs spread evenly over a front. The larger the plant, the fewer."""
    best, numbers = archive.best, numbered(archive.case)
    size = max(_FEWEST_SEEDS, _STATIONS_SEEDED // (numbers.lines * numbers.processes))
    places = np.unique(((np.arange(size) + rng.random()) * len(best) / size).astype(int))
    return arrays_of(archive.case, [best[place] for place in places if best])


class SectionSearch:
    def __init__(
        self, plant: Archive, section: NumberedCase, alone: SectionCase, rng: np.random.Generator
    ) -> None:
        self._plant, self.section, self.alone, self._rng = plant, section, alone, rng
        risk = (1 - plant.settings.max_reliability) * _RISK_SHARE
        settings = replace(plant.settings, budget=None, max_reliability=1 - risk)
        self.archive = Archive(alone.case, settings, plant.poll)
        self._local, self._steps = Local(self.archive, rng), 0

    def begin(self, supplier: Stations, count: Stations, before: "SectionSearch | None") -> None:
        """Start from this section's parts in designs of the plant, and from an earlier search."""
        columns = self.section.columns
        seeds = [self.alone.from_parts(supplier[..., columns], count[..., columns])]
        if before:
            seeds.append(seeds_from(before.archive, self._rng))
        supplier, count = np.concatenate(seeds, axis=1)
        repair_site(numbered(self.alone.case), supplier, count, int(self._rng.integers(2**63)))
        affordable = slice(self._share())
        self._counted(lambda: self._local.begin(supplier[affordable], count[affordable]))

    def step(self) -> None:
        self._counted(lambda: self._local.step(self._steps))
        self._steps += 1

    def points(self) -> Floats:
        """Return rows of cost and -log R, which both add up over sections."""
        rows = np.array([(d.cost, d.reliability, d.unreliability) for d in self.archive.best])
        cost, met, unmet = rows.reshape(-1, 3).T
        with np.errstate(divide="ignore"):
            return np.column_stack(
                [cost + self.alone.later_scrap, np.minimum(np.log1p(unmet / met), 1e3)]
            )

    def write_parts(self, chosen: Integers, supplier: Stations, count: Stations) -> None:
        """Put the designs at these places of the front into designs of the whole plant."""
        best = self.archive.best
        parts = arrays_of(self.alone.case, [best[index] for index in chosen])
        for whole, part in zip((supplier, count), parts, strict=True):
            whole[..., self.section.columns] = part[..., self.alone.columns]

    def state(self) -> dict[str, object]:
        front = np.stack(arrays_of(self.alone.case, self.archive.best), axis=1).astype(np.int32)
        return {**self._local.state().values, "front": front, "steps": self._steps}

    def restore(self, state: Working) -> None:
        shape = 0, 2, self.section.lines, numbered(self.alone.case).slots
        front = state.read("front", np.empty(shape, np.int32))
        self.archive.take_back(*checked_slots(self.alone.case, front[:, 0], front[:, 1]))
        self._local.restore(state)
        self._steps = state.read("steps", 0)

    def _share(self) -> int:
        return self._plant.evaluations_left // (len(numbered(self._plant.case).sections) + 1) or 1

    def _counted(self, work: Callable[[], None]) -> None:
        """Do work on this section's share of the evaluations that the run has left."""
        archive, share = self.archive, self._share()
        archive.evaluations, archive.settings = 0, replace(archive.settings, evaluations=share)
        try:
            work()
        except LimitReached as reached:
            if reached.limit != "evaluations":
                raise
        self._plant.spend(archive.evaluations)
