"""The account: a record of everything that a file reader skips, converts or assumes."""

import re
from collections.abc import Iterable, Sequence

from ..model._case_parts import Note
from ..model._errors import warn
from ..model._words import plural

COLUMNS_READ = "columns were read so: "
COSTS_UNUSED = "only the purchase is counted, and not the costs in "
MOST_FAULTS = 500
_MOST_LISTED = 200
_MOST_LABELLED = 5


class Account:
    """Collects a case's notes. Anything that could change the answer is also a warning."""

    def __init__(self, place: str = "", notes: list[Note] | None = None) -> None:
        self._place = place
        self.notes: list[Note] = [] if notes is None else notes

    def at(self, place: str) -> "Account":
        """Return a view of this account that prefixes each note with a file or sheet name."""
        return Account(f"{self._place}{place}: ", self.notes)

    def note(self, text: str) -> None:
        self.add(text, warning=False)

    def warn(self, text: str) -> None:
        self.add(text, warning=True)

    def add(self, text: str, *, warning: bool) -> None:
        note = Note("warning" if warning else "note", valid_text(self._place + text))
        if note not in self.notes:
            self.notes.append(note)
            if warning:
                warn(note.text)


class GroupedNotes:
    """Collects notes about rows or cells, and merges those with the same text into one."""

    def __init__(self, noun: str) -> None:
        self._noun = noun
        self._places: dict[tuple[str, bool], dict[object, str]] = {}

    def add(self, place: object, words: str, label: str = "", *, warning: bool = True) -> None:
        self._places.setdefault((words, warning), {})[place] = label

    def write_to(self, account: Account) -> None:
        for (words, warning), places in self._places.items():
            names = [
                f"{place} ({label})" if label and len(places) <= _MOST_LABELLED else str(place)
                for place, label in places.items()
            ]
            more = f" and {len(names) - _MOST_LISTED:,} more" * (len(names) > _MOST_LISTED)
            listed = f"{self._noun}{'s' * (len(names) > 1)} {', '.join(names[:_MOST_LISTED])}{more}"
            account.add(f"{listed}: {words}", warning=warning)


def columns_in_words(notes: Iterable[Note]) -> list[str]:
    """Return the sentences that say which column gave each figure, and which costs are unused."""
    openings = {COLUMNS_READ: "Columns: ", COSTS_UNUSED: COSTS_UNUSED.capitalize()}
    parts = (note.text.partition(opening) for note in notes for opening in openings)
    return [openings[found] + listed for _, found, listed in parts if found]


def fault_list(faults: Sequence[str]) -> str:
    """Return the text of one error for all the faults of a table."""
    if len(faults) == 1:
        return faults[0]
    more = ["and more"] * (len(faults) > MOST_FAULTS)
    return "\n  ".join([f"{plural(len(faults), 'fault')}:", *faults[:MOST_FAULTS], *more])


def valid_text(text: str) -> str:
    """Replace the surrogates that a file name may contain, since UTF-8 cannot encode them."""
    return re.sub("[\ud800-\udfff]", "\ufffd", text)
