"""Starts a run's proof, and interleaves its steps with those of the search."""

from ..model._errors import TooLargeError
from ._archive import Archive
from ._limits import Limits
from ._plan import Plan
from .proof._proof import Proof


class Prover:
    def __init__(self, plan: Plan, archive: Archive, limits: Limits) -> None:
        self._plan, self._archive, self._limits = plan, archive, limits
        self.proof: Proof | None = None  # A checkpoint may restore a proof before it is due.
        self._wanted, self._running = plan.proves, False

    @property
    def proven_up_to(self) -> float | None:
        return self.proof.proven_up_to if self.proof else None

    @property
    def _most_nodes(self) -> float:
        return self._plan.nodes_per_iteration * (self._limits.iterations + 1)

    def start_if_due(self) -> None:
        if self._wanted and self._plan.proof_is_due(self._limits, self._archive.evaluations):
            self.proof, self._running = self.proof or Proof(self._archive), True

    def step(self) -> bool:
        """Take one step of the proof if it is the proof's turn, and return whether it was."""
        if not (self.proof and self._running and self.proof.nodes < self._most_nodes):
            return False
        if self._plan.search_is_due(self._limits):
            return False
        try:
            self.proof.step(self._most_nodes)
        except TooLargeError:
            if self._plan.proof_required:
                raise
            self._wanted = self._running = False
        return True

    def adjusted(self, used: float, limit: str) -> tuple[float, str]:
        """Adjust the progress towards the iteration or stall limit for the proof.

        A finished proof ends the run. A running one keeps the run going until it has used its
        allowance of nodes.
        """
        if self.proof and self.proof.finished:
            return 1.0, "proven"
        if self.proof and self._running:
            used = min(used, self.proof.nodes / self._most_nodes)
        return used, limit
