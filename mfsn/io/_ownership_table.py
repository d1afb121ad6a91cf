"""The table `[ownership]` of a case file or a study file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields

from ..model._checks import shown
from ..model._errors import InputError, located
from ..model._ownership import Ownership
from ._documents import plain, with_keys

TERMS = tuple(term.name for term in fields(Ownership))


def ownership_from(table: object) -> Ownership:
    if not isinstance(table, Mapping):
        raise InputError(f"ownership must be a table, as in {{years = 5}}, not {shown(table)}")
    with located("ownership"):
        terms = with_keys(dict(table), ["years"], TERMS[1:])
    return Ownership(**terms)


def ownership_or_none(value: object) -> Ownership | None:
    """Read terms that take the place of a case's own. An empty table means no ownership."""
    if value is None or isinstance(value, Ownership):
        return value
    if not isinstance(value, Mapping):
        raise InputError(
            f"ownership: give a table, as in {{years = 5}}, or {{}} for none, not {shown(value)}"
        )
    return ownership_from(value) if value else None


def ownership_axis(values: Sequence[object]) -> list[dict[str, float]]:
    """Check the values of a study's axis, and return each as a table that can be stored."""
    tables = []
    for number, value in enumerate(values, 1):
        with placed_at(f"ownership, entry {number}"):
            terms = ownership_or_none(value)
        tables.append(ownership_document(terms) if terms else {})
    return tables


@contextmanager
def placed_at(place: str) -> Iterator[None]:
    """Let an error about the terms name a more exact place than "ownership"."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {str(error).removeprefix('ownership: ')}") from None


def ownership_document(terms: Ownership) -> dict[str, float]:
    return {name: plain(value) for name in TERMS if (value := getattr(terms, name)) is not None}
