"""Which features of a case an engine or a method can handle, and the refusal of all others."""

from dataclasses import dataclass

from ._case import Case
from ._errors import InputError
from ._numbered import numbered

# The names are those of `NumberedCase.features`. Every engine and search supports these, and the
# proofs have a list of their own. A new rule is on neither, so it is refused until it is added.
SITE_FEATURES = frozenset(
    {"room", "min_lines", "line_cost", "line_reliability", "installed", "limits", "discounts"}
    | {"passes", "kinds", "several kinds", "mixing", "mixing on different lines", "transfer_after"}
    | {"ownership", "max_purchase", "costs by use on different lines"}
)


@dataclass(frozen=True)
class Support:
    who: str  # the engine or method, as an error message names it
    features: frozenset[str]
    advice: str = "leave that out"

    def refusal(self, case: Case) -> str | None:
        """Name the first feature of the case that is not supported, if there is one."""
        for name, words in numbered(case).features.items():
            if name not in self.features:
                return f"{self.who} cannot take {words}"
        return None

    def require(self, case: Case) -> None:
        if refusal := self.refusal(case):
            raise InputError(f"{refusal}; {self.advice}")
