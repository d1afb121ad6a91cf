"""The designs that a study's runs start from, and their form in batch.json."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ..io._design_file import design_from_document, in_case_order, suppliers_of, swap_warning
from ..io._documents import as_list, read_json, with_keys
from ..io._result_file import is_result, result_entries, result_in
from ..model._case import Case
from ..model._errors import located, warn
from ..search._start import OTHER_PLANT, start_arrays, those_that_fit, unscored_in_words
from ._study import Scenario, Variant

# batch.json keeps the designs of an earlier result under this key, because a list of designs would
# have to fit every scenario.
_FROM_RESULT = "from_result"


@dataclass(frozen=True)
class Start:
    place: str  # for messages
    entries: list[Any]  # design documents
    from_result: bool
    from_file: bool

    def document(self) -> Any:
        return {_FROM_RESULT: self.entries} if self.from_result else self.entries

    def for_case(self, case: Case) -> tuple[tuple[Any, ...], str | None]:
        """Return the documents to start from, and a warning if some are left out.

        The documents go by position, in the case's order. The names and seeds of runs are hashed
        from them, and must not depend on whether a file names its processes.
        """
        read, entries, warning = partial(design_from_document, case), self.entries, None
        with located(self.place):
            if self.from_result:
                with located(OTHER_PLANT):
                    entries = [in_case_order(case.processes, entry) for entry in entries]
                entries, warning = those_that_fit(case, entries, read)
            else:
                start_arrays(case, list(map(read, entries)))
            ordered = tuple(in_case_order(case.processes, entry) for entry in entries)
        return ordered, warning if self.from_file else None

    def warn_of_swaps(self, case: Case) -> None:
        warnings = (swap_warning(suppliers_of(case), entry) for entry in self.entries)
        if warning := next(filter(None, warnings), None):
            warn(f"{self.place}: {warning}")


def read_start(source: object, folder: Path) -> Start:
    """Read the value of a study's key `start`."""
    if isinstance(source, str | Path):
        with located(place := f"start: {source}"):
            document = read_json(result_in(folder / source))
            if is_result(document):
                return Start(place, result_entries(document), from_result=True, from_file=True)
            return Start(place, [document], from_result=False, from_file=True)
    if isinstance(source, dict) and _FROM_RESULT in source:
        entries = as_list("start", with_keys(source, [_FROM_RESULT])[_FROM_RESULT])
        return Start("start", entries, from_result=True, from_file=False)
    return Start("start", as_list("start", source), from_result=False, from_file=False)


def warn_of_unscored(scenarios: Iterable[Scenario], variants: Iterable[Variant]) -> None:
    """Warn once for the whole study if some runs cannot score all their start designs."""
    designs = max(len(scenario.start) for scenario in scenarios)
    fewest = min(variant.settings.get("evaluations") or designs for variant in variants)
    if fewest < designs:
        warn(unscored_in_words(designs, fewest, "evaluations"))
