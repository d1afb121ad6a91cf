"""How reliability changes if a quoted reliability or yield is slightly too optimistic."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats, Stations
from ..model._case import Case
from ..model._numbered import numbered
from ._evaluate import NEARBY_TOLERANCE, gain_over, nearby_chances

WORSE_BY = 0.01
_FIGURES = {"reliability": "reliability", "yield": "yield_rate"}  # each with its field of Offer


@dataclass(frozen=True)
class Sensitivity:
    """The `reliability` of the design if an offer's `figure` were `worse` than `quoted`."""

    process: str
    supplier: str
    figure: str  # "reliability" or "yield"
    quoted: float
    worse: float
    gain: float
    reliability: float


def sensitivities(
    case: Case, supplier: Stations, count: Stations, chances: Floats, threads: int, most: int | None
) -> list[tuple[Sensitivity, ...]]:
    """Return, for each design, the `most` quoted figures that matter most, by falling loss.

    `chances` has rows of the designs' R and 1 - R.
    """
    numbers = numbered(case)
    uses = np.zeros((len(numbers.offers), len(supplier)), dtype=bool)
    design, line, slot = count.nonzero()
    uses[supplier[design, line, slot] + numbers.first_offer_at[slot], design] = True
    quotes = [(n, figure) for n in np.flatnonzero(uses.any(axis=1)).tolist() for figure in _FIGURES]

    def worsened(quote: tuple[int, str]) -> tuple[tuple[str, str, str, float, float], Floats]:
        """Worsen one figure, and return its description and each design's gain and R.

        Designs that do not use the offer get NaN.
        """
        offer, field, using = numbers.offers[quote[0]], _FIGURES[quote[1]], uses[quote[0]]
        quoted = getattr(offer, field)
        worse = max(round(quoted - WORSE_BY, 12), quoted / 2)
        plant = numbers.plant_with({quote[0]: replace(offer, **{field: worse})})
        before, effect = chances[:, using], np.full((2, len(supplier)), np.nan)
        after = nearby_chances(plant, supplier[using], count[using], float(before.min()))
        effect[:, using] = gain_over(before, after, NEARBY_TOLERANCE), after[0]
        return (offer.process, offer.supplier, quote[1], quoted, worse), effect

    pool = ThreadPoolExecutor(threads)
    try:
        found = list((pool.map if threads > 1 else map)(worsened, quotes))
    finally:
        pool.shutdown(cancel_futures=True)  # After Ctrl-C, wait only for the tasks that have begun.
    effects = np.array([effect for _, effect in found]).reshape(-1, 2, len(supplier))
    return [
        tuple(
            Sensitivity(*found[n][0], *effect[n].tolist())
            for n in effect[:, 0].argsort(kind="stable")[:most].tolist()
            if not np.isnan(effect[n, 0])
        )
        for effect in effects.transpose(2, 0, 1)
    ]
