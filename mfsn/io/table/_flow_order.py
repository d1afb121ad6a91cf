"""Determining the order in which the processes run."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby, pairwise

from ...model._checks import shown
from ...model._errors import InputError
from .._account import Account
from ._columns import Column, Columns
from ._row_classifier import OfferRow

_MOST_NAMED = 30
_STEP = re.compile(r"\D{0,10}(\d{1,9})(?:[.,](\d{1,9}))?\D{0,3}")


def flow_order(entries: Sequence[OfferRow], columns: Columns, account: Account) -> list[str] | None:
    """Return the processes in the order of the sequence column, or None if it is the row order."""
    listed = list(dict.fromkeys(entry.process for entry in entries))
    order = None
    if column := columns.get("sequence"):
        order = _sorted_by_step(column, entries, listed)
    elif column := columns.get("number"):  # This column may merely number the rows.
        with suppress(InputError):
            if not any(re.search(r"[^\d.]", entry.row[column.index].text) for entry in entries):
                order = _sorted_by_step(column, entries, listed)
        if order is None:
            del columns["number"]
    if column and order:
        text = f"{shown(column.title)} sets the flow order: {_process_list(order)}"
        account.add(text, warning=order != listed and "sequence" not in columns)
    elif len(list(groupby(entry.process for entry in entries))) > len(listed):
        account.warn(
            f"the rows are not grouped by process, so the flow order is that of their first rows:"
            f" {_process_list(listed)}; a column 'sequence' would set it"
        )
    return None if order == listed else order


def _sorted_by_step(column: Column, entries: Sequence[OfferRow], listed: list[str]) -> list[str]:
    """Sort the processes by their step numbers in `column`."""
    steps: dict[str, list[float]] = {process: [] for process in listed}
    for entry in entries:
        if (cell := entry.row[column.index]).filled:
            if not (step := _STEP.fullmatch(cell.text)) or "-" in cell.text[:1]:
                seen = cell.fault or f"{cell.seen}; give a number"
                raise InputError(f"row {entry.number}: {shown(column.title)} is {seen}")
            steps[entry.process].append(float(f"{step[1]}.{step[2] or 0}"))
    for process in (process for process in listed if not steps[process]):
        raise InputError(f"{shown(column.title)} is empty for {shown(process)}; fill it in")
    order = sorted(listed, key=lambda process: min(steps[process]))
    for one, other in pairwise(order):
        if max(steps[one]) >= min(steps[other]):
            raise InputError(
                f"{shown(column.title)} does not say whether {shown(one)} or {shown(other)} comes"
                " first; give each process its own number"
            )
    return order


def _process_list(processes: Sequence[str]) -> str:
    return ", ".join(map(shown, processes[:_MOST_NAMED])) + ", ..." * (len(processes) > _MOST_NAMED)
