"""The options that give or change the terms of ownership."""

from argparse import Namespace
from dataclasses import replace
from typing import Any

from ..io._ownership_table import TERMS, placed_at
from ..model._errors import InputError
from ..model._ownership import Ownership


def merged_ownership(options: Namespace, before: Ownership | None) -> Ownership | None:
    """Return the terms `before`, with each one that an option gives changed."""
    given = {name: value for name in TERMS if (value := getattr(options, name)) is not None}
    if given.get("years") == "none":
        for name in list(given)[1:]:
            raise InputError(f"{_flag(name)} has no effect with --years none; leave one out")
        return None
    if before is None and given.get("max_purchase") == "none":
        del given["max_purchase"]
    terms = before
    for name, value in given.items():
        if terms is None and name != "years":
            raise InputError(
                f"{_flag(name)} is a term of ownership, and the case has no [ownership];"
                " add --years N, the years for which the plant will run"
            )
        change: dict[str, Any] = {name: None if value == "none" else value}
        with placed_at(_flag(name)):
            terms = replace(terms, **change) if terms else Ownership(**change)
    return terms


def _flag(term: str) -> str:
    return "--" + term.replace("_", "-")
