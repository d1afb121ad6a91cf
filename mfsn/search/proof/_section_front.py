"""The front of one section for given yields, proven only as far as the plant's proof needs it.

Costs here are in the whole plant's ticks. A *risk* is -log R, which adds up over the sections.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..._arrays import Booleans, Floats, Integers, Stations
from ...model._case import Case
from ...model._errors import InputError
from ...model._numbered import NumberedCase, numbered
from ...model._population import arrays_of, checked_slots
from ...model._sections import SectionCase, section_case
from .._archive import Archive
from .._state import Working
from ._cost_scale import ROUNDING

MARGIN = 1e-9  # Ranges are widened by this share, so that rounding loses no design at their ends.
_SAME_RISK = 1e-14  # the relative difference that rounding alone can make
_BANNED = "banned"


class SectionProof(Protocol):
    """What a section needs of `Proof`, which cannot be imported here because it uses this file."""

    @property
    def nodes(self) -> int: ...
    @property
    def finished(self) -> bool: ...
    @property
    def proven_up_to(self) -> float | None: ...
    def step(self, most_nodes: float) -> None: ...
    def state(self) -> Working: ...
    def restore(self, state: Working) -> None: ...


ProofOf = Callable[[Archive, float | None], SectionProof]


class SectionBound(NamedTuple):
    """Points by rising cost and falling risk. Every design costs and risks as much as one of them.

    The first `len(machines)` points are designs, with these slots. The others are not yet proven.
    """

    cost: Floats
    risk: Floats
    supplier: Stations
    machines: Stations


def risks(log_odds: Floats) -> Floats:
    return np.logaddexp(0, log_odds)


def least_risk_at(points: Floats, cost: Floats) -> Floats:
    """Return the least risk on a front of (cost, log-odds) points, within each of these costs."""
    return np.append(math.inf, risks(points[:, 1]))[points[:, 0].searchsorted(cost, "right")]


class SectionFront:
    def __init__(
        self,
        plant: Archive,
        alone: SectionCase,
        whole: bool,
        looser: SectionBound | None,
        prove: ProofOf,
    ) -> None:
        """`looser` bounds a section with more offers or better yields, and so this one too.

        `whole` says whether all costs are whole numbers.
        """
        self._plant, self._alone, self._whole, self._prove = plant, alone, whole, prove
        budget = None if plant.settings.budget is None else plant.budget_in_ticks * (1 + MARGIN)
        settings = replace(
            plant.settings,
            min_reliability=plant.settings.min_reliability * (1 - MARGIN),
            max_reliability=1,
            budget=budget,
            evaluations=None,
        )
        self._archive = Archive(alone.case, settings, plant.poll)
        self._proof: SectionProof | None = None
        self._looser = (looser.cost, looser.risk) if looser else (np.zeros(1), np.zeros(1))
        self.nodes = 0
        self._unproven = 0.0  # Every design that costs less is matched by the front.
        if looser:
            self.consider(looser.supplier, looser.machines)
            cost, risk = self._looser
            missed = least_risk_at(self._archive.points(), cost) > risk * (1 + _SAME_RISK) + 1e-290
            self._unproven = float(cost[missed].min(initial=math.inf))
        self.bound = self._bound()

    def consider(self, supplier: Stations, count: Stations) -> None:
        """Take known parts as the ones to beat. Those that are not allowed here are ignored."""
        if len(count):
            self._archive.take_back(*self._alone.from_parts(supplier, count))

    def advance(self, most_nodes: float) -> None:
        archive = self._archive
        if self._proof is None:
            before = math.ceil(self._unproven * (1 - ROUNDING)) - 1.0
            self._proof = self._prove(archive, before if before > 0 else None)
        proof, evaluations = self._proof, archive.evaluations
        if not proof.finished:
            proof.step(proof.nodes + most_nodes)
        self._plant.spend(archive.evaluations - evaluations)
        if proof.finished:
            self._unproven = math.inf
        elif (proven := proof.proven_up_to) is not None:
            self._unproven = max(self._unproven, proven // 1 + 1 if self._whole else proven)
        self.nodes, self.bound = proof.nodes, self._bound()

    def state(self) -> dict[str, Any]:
        return {
            "designs": np.stack(arrays_of(self._alone.case, self._archive.front)).ravel().tolist(),
            "unproven": self._unproven,
            "looser": np.stack(self._looser).tolist(),
            "proof": dict(self._proof.state().values) if self._proof else {},
        }

    def restore(self, state: Working) -> None:
        """Continue from a stored state. A damaged one may raise what a failed conversion does."""
        case = self._alone.case
        slots = np.array(state.read("designs", []), np.int64)
        supplier, count = slots.reshape(2, -1, case.lines, numbered(case).slots)
        self._archive.take_back(*checked_slots(case, supplier, count))
        cost, risk = np.array(state.read("looser", []), float).reshape(2, -1)
        self._looser, self._unproven = (cost, risk), state.read("unproven", 0.0)
        if values := state.read("proof", {}):
            self._proof = self._prove(self._archive, None)
            self._proof.restore(Working(state.version, values))
            self.nodes = self._proof.nodes
        self.bound = self._bound()

    def _bound(self) -> SectionBound:
        points = self._archive.points()
        points = points[points[:, 0] < self._unproven]
        slots = arrays_of(self._alone.case, self._archive.front[: len(points)])
        cost, risk = self._looser
        first = max(0, int(cost.searchsorted(self._unproven, "right")) - 1)
        rest = slice(first, None if self._unproven < math.inf else 0)
        return SectionBound(
            np.append(points[:, 0], np.maximum(cost[rest], self._unproven)),
            np.append(risks(points[:, 1]), risk[rest]),
            slots[0][..., self._alone.columns],
            slots[1][..., self._alone.columns],
        )


def restricted(
    case: Case, section: NumberedCase, outside: Integers, allowed: Booleans
) -> SectionCase | None:
    """Return the section with only the allowed offers, or None if those leave it no design."""
    own = allowed[section.offer_span]
    try:
        alone = section_case(case, section, outside, allowed)
        if not section.installed[:, ~own].any():
            return alone
        # Installed machines need no stock, so only a limit keeps them out.
        banned = {
            (o.process, o.supplier) for o, ok in zip(section.offers, own, strict=True) if not ok
        }
        offers = [
            replace(offer, uses={_BANNED: int((offer.process, offer.supplier) in banned)})
            for offer in numbered(alone.case).offers
        ]
        return replace(alone, case=replace(alone.case, offers=offers, limits={_BANNED: 0}))
    except InputError:
        return None
