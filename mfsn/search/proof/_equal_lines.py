"""The proof for a plant whose lines are all alike, or that has only one.

The designs are split into regions: by their number of lines, by a line's full output, and by cost.
The kernel searches a region, or narrows it; what it cannot finish is split further. Costs here are
in the plant's ticks. docs/proofs.md gives the bound, and why it holds.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._arrays import StructArray
from ..._core.proof import kernel
from ...model._errors import InputError
from ...model._numbered import numbered
from ...reliability._output_limit import output_limit
from .._archive import Archive
from .._state import Working
from ._cost_scale import ROUNDING, CostScale
from ._kernel_calls import bounds_to_prove, refuse_if_too_large

_WAVE = 8  # This many regions are searched in parallel, without sharing the designs they find.
_WORK_PER_NODE = 20_000  # the kernel's work that counts as one node, roughly in nanoseconds
_GROWTH, _GROWTH_ONE_LINE = 1.5, 2.5  # the ratio of a band's last cost to its first
_NARROW = 1.025  # At the least effort, a range of full output with a smaller ratio is not split.
# All stations treated as perfect may together add this share to the least odds wanted.
_PERFECT = 1e-14
_MOST_OPTIONS_KEPT = 64


class EqualLinesProof:
    def __init__(self, archive: Archive, proven_before: float | None) -> None:
        self._archive, self._numbers = archive, numbered(archive.case)
        self._scale = CostScale(archive.case)
        self._open: StructArray = np.empty(0, kernel.REGION)  # by rising cost
        self._band_end = -1.0 if proven_before is None else self._scale.ticks(proven_before)
        self._options: dict[tuple[int, bool], kernel.Options] = {}  # cached for the present band
        self.nodes = 0

    @property
    def finished(self) -> bool:
        return self._done >= self._end()

    @property
    def proven_up_to(self) -> float:
        return self._scale.money(self._done, rounding=0)

    @property
    def _done(self) -> float:
        return float(self._open["low"].min(initial=self._band_end))

    def step(self, most_nodes: float) -> None:
        """Search the cheapest regions. A wave is short, so it may end past `most_nodes`."""
        archive, regions, band_end = self._archive, self._open, self._band_end
        if not len(regions):
            regions, band_end = self._next_band()
            self._options.clear()
        wave = regions[:_WAVE].copy()
        with refuse_if_too_large():
            found, scored = kernel.examine(
                [self._options_for(region, band_end) for region in wave],
                wave,
                self._scale.bound.whole,
                archive.points_in_ticks(),
                bounds_to_prove(archive),
                archive.settings.threads,
                archive.poll,
            )
        archive.spend(scored)
        offer, count, lines = np.split(found.astype(np.int64), [self._numbers.slots, -1], axis=1)
        built = (np.arange(self._numbers.lines) < lines)[..., None]
        archive.score(
            (offer - self._numbers.first_offer_at)[:, None] * built, count[:, None] * built
        )
        parts = [part for region in wave[wave["done"] == 0] for part in _halves(region)]
        regions = np.concatenate([regions[_WAVE:], np.array(parts, kernel.REGION)])
        # The claim may advance only after the wave's designs are on the front.
        self._open, self._band_end = regions[regions["low"].argsort(kind="stable")], band_end
        self.nodes += math.ceil(wave["work"].sum() / _WORK_PER_NODE) + 1

    def state(self) -> dict[str, Any]:
        regions = [list(region) for region in self._open.tolist()]
        return {"regions": regions, "end": self._band_end, "nodes": self.nodes}

    def restore(self, state: Working) -> None:
        self._band_end, self.nodes = state.read("end", 0.0), state.read("nodes", 0)
        try:
            regions = np.array(list(map(tuple, state.read("regions", []))), kernel.REGION)
        except (OverflowError, TypeError, ValueError):
            raise InputError("its proof is damaged") from None
        for name in ("fewest", "most", "least_top", "most_top", "effort"):
            most = self._numbers.lines if name in ("fewest", "most") else self._numbers.peak + 64
            if ((regions[name] < (name in ("fewest", "most"))) | (regions[name] > most)).any():
                raise InputError("its proof is for another plant")
        self._open = regions

    def _end(self) -> float:
        """Return the cost above which no design is wanted."""
        archive = self._archive
        end = min(self._scale.bound.highest, archive.budget_in_ticks)
        if archive.complete:
            end = min(end, float(archive.points_in_ticks()[-1, 0]))
        return math.floor(end) if self._scale.bound.whole else end * (1 + ROUNDING)

    def _next_band(self) -> tuple[StructArray, float]:
        numbers, low = self._numbers, self._band_end
        start = max(low, self._archive.points_in_ticks()[:1, 0].sum())
        growth = _GROWTH if numbers.lines > 1 else _GROWTH_ONE_LINE
        by_use = self._scale.bound.least_by_use  # Every design pays this, so it widens no band.
        wide = by_use + max(
            growth * (start - by_use), max(low - by_use, -1) + self._scale.typical * numbers.slots
        )
        high = min(math.ceil(wide), self._end())
        top = int(min(numbers.peak, output_limit(self._archive.case).line_units))
        spans = [(1, 1)] * (numbers.min_lines == 1)
        spans += [(max(2, numbers.min_lines), numbers.lines)] * (numbers.lines > 1)
        rows = [(*span, -(-numbers.base // span[1]), top, low, high, 0, 0, 0) for span in spans]
        return np.array(rows, kernel.REGION), float(high)

    def _options_for(self, region: np.void, band_end: float) -> kernel.Options:
        numbers, lines = self._numbers, int(region["fewest"])
        exact = bool(lines == region["most"] or not any(numbers.discounts))
        if (lines, exact) not in self._options:
            if len(self._options) > _MOST_OPTIONS_KEPT:
                self._options.clear()
            self._options[lines, exact] = kernel.Options(
                self._scale.bound,
                lines,
                exact,
                band_end * (1 + 1e-12),
                _PERFECT * min(self._archive.least_odds, 0.5) / (numbers.lines * numbers.processes),
                self._archive.poll,
            )
        return self._options[lines, exact]


def _halves(region: np.void) -> Iterator[tuple[float, ...]]:
    """Split a region in two, along the dimension that loosens the bound most."""
    fewest, most, least_top, most_top, low, high, effort, *_ = region.tolist()
    spread = most_top / max(least_top, 1) if most > 1 and least_top < most_top else 1
    if fewest < most and most / fewest >= spread**0.5:
        middle = int(math.sqrt(fewest * most))
        for span in ((fewest, middle), (middle + 1, most)):
            yield *span, least_top, most_top, low, high, effort, 0, 0
    elif spread > _NARROW**0.5**effort or (fewest < most and spread > 1):
        middle = int(math.sqrt(least_top * most_top))
        for span in ((least_top, middle), (middle + 1, most_top)):
            yield fewest, most, *span, low, high, effort, 0, 0
    else:
        middle = math.floor((low + high) / 2)
        for span in ((low, middle), (middle, high)) if low < middle else [(low, high)]:
            yield fewest, most, least_top, most_top, *span, effort + 1, 0, 0
