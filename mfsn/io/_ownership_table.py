"""The table `[ownership]` of a case file or a study file."""

from collections.abc import Mapping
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
    return None if isinstance(value, Mapping) and not value else ownership_from(value)


def ownership_document(terms: Ownership) -> dict[str, float]:
    return {name: plain(value) for name in TERMS if (value := getattr(terms, name)) is not None}
