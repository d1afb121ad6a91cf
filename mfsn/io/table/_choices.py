"""The user's own choice of columns: `columns` in Python and in a case file, or `--column`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...model._checks import one_of, shown, text
from ...model._errors import InputError, located
from ._headers import COMPLEMENTS, FACTORS, OPERATING_COSTS, TIMES
from ._units import folded

IGNORE = "ignore"
NONE = "none"
_FIGURES = ("process", "supplier", "cost", "reliability", "capacity", "yield", "stock", *TIMES)
_FURTHER = ("cycle time", *COMPLEMENTS, *FACTORS, "price break", "sequence")
SUMMED = tuple(name.replace("_", " ") for name in OPERATING_COSTS)  # Each may have several columns.
# The members of each group are different ways to give the same figure.
_WAYS = (
    ({"reliability"}, {"downtime"}, set(TIMES)),
    ({"yield"}, {"scrap"}),
    ({"capacity"}, {"cycle time"}),
    ({"performance"}, {"oee"}),
)


@dataclass(frozen=True)
class ColumnChoices:
    """The title that the user gave for each figure, and the titles that are to be ignored."""

    titles: Mapping[str, str] = field(default_factory=dict)  # NONE if a figure has no column
    ignored: tuple[str, ...] = ()
    # The titles to add up for the running cost or the unit cost. There may be none.
    costs: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.titles or self.ignored or self.costs)

    @property
    def figures(self) -> dict[str, str]:
        """The figure for each title that names a column, by the title's `title_key`."""
        return {title_key(title): name for name, title in self.titles.items() if title != NONE}

    def over(self, earlier: "ColumnChoices") -> "ColumnChoices":
        """Add the `earlier` choices that these do not contradict."""
        taken = {*self.figures, *map(title_key, self.ignored)}
        taken |= {title_key(title) for titles in self.costs.values() for title in titles}
        named = set(self.figures.values())
        replaced = {
            name
            for ways in _WAYS
            if any(way <= named for way in ways)
            for way in ways
            if not way <= named
            for name in way
        }
        kept = {
            name: title
            for name, title in earlier.titles.items()
            if name not in replaced and title_key(title) not in taken
        }
        ignored = (title for title in earlier.ignored if title_key(title) not in taken)
        costs = {
            name: tuple(title for title in titles if title_key(title) not in taken)
            for name, titles in earlier.costs.items()
        }
        return ColumnChoices(
            {**kept, **self.titles}, (*ignored, *self.ignored), {**costs, **self.costs}
        )


NO_CHOICES = ColumnChoices()


def choices_from(columns: object) -> ColumnChoices:
    """Check the value of `columns`, which maps figures to titles."""
    if columns is None:
        return NO_CHOICES
    if not isinstance(columns, Mapping):
        raise InputError(
            f"columns must give a title for each figure, as cost = 'Capex', not {shown(columns)}"
        )
    titles: dict[str, str] = {}
    ignored: list[str] = []
    costs: dict[str, tuple[str, ...]] = {}
    with located("columns"):
        for key, value in columns.items():
            listed = value if isinstance(value, list | tuple) else [value]
            if (name := figure_named(key)) == IGNORE:
                ignored += (text("a title to ignore", title) for title in listed)
            elif name in SUMMED:
                named = (text(f"a title for the {name}", t) for t in listed if not _is_none(t))
                field_name = name.replace(" ", "_")
                costs[field_name] = (*costs.get(field_name, ()), *named)
            elif name in titles:
                raise InputError(f"the {name} is given twice; keep one")
            elif _is_none(value):
                titles[name] = NONE
            else:
                titles[name] = text(f"the title for the {name}", value)
        for pair in COMPLEMENTS.items():
            if all(titles.get(name, NONE) != NONE for name in pair):
                raise InputError(f"the {' and the '.join(pair)} give the same figure; keep one")
    return ColumnChoices(titles, tuple(ignored), costs)


def _is_none(title: object) -> bool:
    return title is None or title is False or title_key(str(title)) in ("", NONE)


def figure_named(key: object) -> str:
    """Return the figure that a key of `columns` names, such as "cycle time" for cycle_time."""
    spelt = re.sub(r"[ -]", "_", folded(key)) if isinstance(key, str) else key
    known = [name.replace(" ", "_") for name in (*_FIGURES, *_FURTHER, *SUMMED, IGNORE)]
    return one_of("figure", spelt, known).replace("_", " ")


def title_key(title: str) -> str:
    """Return a title in the form in which titles are compared."""
    return " ".join(folded(title).split())


def column_option(name: str, title: str = NONE) -> str:
    """Return the option that makes a choice, as a warning or an error suggests it."""
    quoted = title if re.fullmatch(r"\w+", title) else f'"{title}"'
    return f"--column {name.replace(' ', '_')}={quoted}"


def is_quotable(title: str) -> bool:
    """Return whether a title passes through any shell unchanged between double quotes."""
    special = re.search(r'["`\\!\u201c-\u201e]|\$[\w{(\[@*#?$-]|%.*%', title)
    return bool(title) and title.isprintable() and not special and title_key(title) != NONE
