"""How near a design of a front is to an edge, and what to do about it."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._host import available_cores
from ..model._case import Case
from ..model._design import ScoredDesign
from ..model._errors import TooLargeError
from ..model._numbered import numbered
from ..model._population import arrays_of
from ..model._words import chance, demand_of, headroom_in_words, money, percent
from ..reliability._headroom import THIN, profile_of, with_margin
from ._choice import Choice, Chooser
from ._odds import EQUAL_ODDS, MAX_RELIABILITY, MIN_RELIABILITY, odds_allowed, odds_of

_RANGE = {"min_reliability": MIN_RELIABILITY, "max_reliability": MAX_RELIABILITY, "budget": None}


class Advice:
    """It keeps what it has worked out, since a large plant's figures take seconds."""

    def __init__(
        self, case: Case, front: Sequence[ScoredDesign], settings: Mapping[str, Any]
    ) -> None:
        self._case, self._front, self._settings = case, front, settings
        self._headrooms: dict[int, float | None] = {}
        self._choosers: dict[float, Chooser] = {}

    def chooser(self, margin: float) -> Chooser:
        if margin not in self._choosers:
            self._choosers[margin] = Chooser(self._case, self._front, margin)
        return self._choosers[margin]

    def headrooms(self, places: Iterable[int]) -> list[float | None]:
        """None where the outputs above the demand are too many to tell apart."""
        places = list(places)
        if new := sorted(set(places) - self._headrooms.keys()):
            designs = [self._front[place] for place in new]
            smaller = np.array([min(d.reliability, d.unreliability) for d in designs])
            found: list[float | None] = [None] * len(new)
            with suppress(TooLargeError):
                arrays = arrays_of(self._case, designs)
                found = profile_of(
                    self._case, *arrays, smaller, (), available_cores()
                ).headroom.tolist()
            self._headrooms |= zip(new, found, strict=True)
        return [self._headrooms[place] for place in places]

    def holding(self, place: int, target: float | None) -> Choice | None:
        """The cheapest that keeps the target, or else this design's reliability, at THIN more."""
        design = self._front[place]
        odds = odds_of(design) * EQUAL_ODDS if target is None else odds_allowed(target)
        return self.chooser(THIN).cheapest_within(odds)

    def warning(self, place: int, target: float | None = None) -> str | None:
        """If the design's headroom is thin."""
        design, (headroom,) = self._front[place], self.headrooms([place])
        if headroom is None or headroom >= THIN:
            return None
        kept = chance(design.reliability, design.unreliability) if target is None else target
        thin = (
            f"The design for {money(design.cost)} has a headroom of {headroom_in_words(headroom)}"
        )
        at = f"At {percent(THIN)} more demand"
        if (holding := self.holding(place, target)) is None:
            return f"{thin}. {at}, no design of this front keeps {kept}."
        if holding.place == place:
            return f"{thin}. {at}, it still keeps {kept}."
        more = money(float(f"{holding.design.cost - design.cost:.12g}"))
        return (
            f"{thin}. {at}, the cheapest of this front that keeps {kept}"
            f" costs {money(holding.design.cost)}, which is {more} more."
        )

    def warnings(self, places: Iterable[int]) -> list[str]:
        self.headrooms(places := list(dict.fromkeys(places)))
        return list(filter(None, map(self.warning, places)))

    def only_this_front(self, margin: float, result_file: str) -> tuple[str, str]:
        """A sentence, and the command that it introduces."""
        raised = with_margin(self._case, margin)
        result_file = "./" * result_file.startswith("-") + result_file
        words = ["mfsn", "solve", result_file, "--start", result_file]
        single = isinstance(raised.demand, int)
        words += ["--demand", str(raised.demand)] if single else ["--margin", str(margin)]
        for name, usual in _RANGE.items():
            if (value := self._settings.get(name, usual)) != usual:
                words += [f"--{name.replace('_', '-')}", f"{value:.15g}"]
        words += ["--out", f"demand-{numbered(raised).peak}"]
        sentence = (
            f"This is the best of a front that was found for a demand of {demand_of(self._case)}."
            f" A search for {demand_of(raised)} may find a better design:"
        )
        return sentence, shlex.join(words)
