"""Chooses the proof for a case and runs it. A front is proven as far as all its layouts are."""

import numpy as np

from ...model._case import Case
from ...model._errors import InputError, TooLargeError
from ...model._numbered import numbered, pays_by_use
from ...model._support import Support
from ...reliability._output_limit import output_limit
from .._archive import Archive
from .._settings import Settings
from .._state import Working
from ._any_lines import AnyLinesProof
from ._cost_scale import CostScale
from ._coupling import coupling
from ._equal_lines import EqualLinesProof
from ._layouts import layouts_of
from ._listing import Listing, ListingProof
from ._transfers import TransferProof

_Tree = AnyLinesProof | EqualLinesProof | TransferProof | ListingProof

PROVABLE = Support(
    "a proof",
    frozenset(
        {"room", "min_lines", "line_cost", "line_reliability", "installed", "limits", "discounts"}
        | {"passes", "kinds", "mixing", "transfer_after", "ownership"}
    ),
    "use the method 'local'",
)


def has_one_kind(case: Case) -> bool:
    """Return whether the proof for equal lines is used.

    A single line with no mixing and no limits is proven faster by the proof for any lines.
    """
    return numbered(case).kinds == 1 and bool(case.lines > 1 or case.mixing > 1 or case.limits)


def listing_for(case: Case) -> Listing | None:
    """Return all designs, if only scoring them all can prove the front. May raise TooLargeError."""
    reason = coupling(case) if case.transfer_after else None
    return Listing(case, reason) if reason else None


def require_every_count(case: Case) -> None:
    """Raise TooLargeError if a count that no proof tries could lower the cost.

    A machine that adds no reliability still shifts the shares by which costs by use are weighted.
    """
    numbers = numbered(case)
    if pays_by_use(case) and (case.mixing > 1 or numbers.kinds > 1):
        allowed = np.minimum(numbers.stock + numbers.installed.max(axis=0, initial=0), numbers.room)
        if (numbers.most_machines < allowed).any():
            raise TooLargeError(
                "with unit_cost or material_cost on mixed stations or different lines, a proof"
                " must try every count; lower the stock, set room, or use the method 'local'"
            )


def hopeless(case: Case, settings: Settings) -> bool:
    """Whether the stock and the site rules alone show that the front is empty."""
    return output_limit(case).rules_out(case, settings.min_reliability)


class Proof:
    version = 3

    def __init__(self, archive: Archive, proven_before: float | None = None) -> None:
        """Set up the proof. An earlier run has proven this front up to `proven_before`."""
        self._archive = archive
        case, settings = archive.case, archive.settings
        self._trees: list[_Tree]
        if hopeless(case, settings):
            self._trees = []
        elif listing := listing_for(case):
            self._trees = [ListingProof(archive, listing)]
        elif case.transfer_after:
            self._trees = [TransferProof(archive, proven_before, Proof)]
        elif has_one_kind(case):
            self._trees = [EqualLinesProof(archive, proven_before)]
        else:
            layouts = (one for one in layouts_of(case) if not hopeless(one.case, settings))
            self._trees = [AnyLinesProof(archive, layout, proven_before) for layout in layouts]
        self._proven_before = -1.0 if proven_before is None else proven_before

    @property
    def nodes(self) -> int:
        return sum(tree.nodes for tree in self._trees)

    @property
    def finished(self) -> bool:
        return all(tree.finished for tree in self._trees)

    @property
    def proven_up_to(self) -> float | None:
        archive = self._archive
        if not self.finished:
            reached = self._furthest_behind().proven_up_to if self.nodes else -1.0
            reached = max(reached, self._proven_before)
            return reached if reached >= 0 else None
        if archive.front:
            return archive.front[-1].cost
        highest = CostScale(archive.case).bound.highest / numbered(archive.case).ticks_per_unit
        return min(highest, archive.budget)

    def step(self, most_nodes: float) -> None:
        self._furthest_behind().step(most_nodes - self.nodes)

    def state(self) -> Working:
        trees = [tree.state() for tree in self._trees]
        return Working(self.version, {"trees": trees, "before": self._proven_before})

    def restore(self, state: Working) -> None:
        stored, self._proven_before = state.read("trees", []), state.read("before", 0.0)
        if len(stored) != len(self._trees) or not all(isinstance(one, dict) for one in stored):
            raise InputError("its proof is for another plant")
        for tree, values in zip(self._trees, stored, strict=True):
            tree.restore(Working(self.version, values))

    def _furthest_behind(self) -> _Tree:
        unfinished = (tree for tree in self._trees if not tree.finished)
        return min(unfinished, key=lambda tree: tree.proven_up_to)
