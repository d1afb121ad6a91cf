"""Checks the site rules: each by itself, and against the others and the stock."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import chain, pairwise
from typing import Any

import numpy as np

from . import _checks as check
from . import _size_limits as limits
from ._case_parts import COLUMNS, Discount, Offer, amount, use_of
from ._checks import shown
from ._design import Design, with_mixing
from ._errors import InputError, located
from ._frozen import FrozenDict
from ._ownership import checked_ownership

ByProcess = Sequence[Sequence[Offer]]
Supplies = list[list[tuple[Offer, int]]]


def checked_rules(processes: ByProcess, lines: int, given: Mapping[str, Any]) -> dict[str, Any]:
    """Validate the given site rules, and return them in the canonical form that a Case stores."""
    names = [offers[0].process for offers in processes]
    checks: dict[str, Callable[[object], Any]] = {
        "room": lambda value: checked_room(names, value),
        "min_lines": lambda value: _checked_min_lines(lines, value),
        "line_cost": lambda value: amount("line_cost", value),
        "line_reliability": lambda value: check.number("line_reliability", value, 0, 1),
        "kinds": _checked_kinds,
        "installed": lambda value: _checked_installed(processes, lines, value),
        "limits": lambda value: _checked_limits(processes, value),
        "discounts": lambda value: _checked_discounts(processes, value),
        "mixing": lambda value: _checked_mixing(lines * len(processes), value),
        "ownership": checked_ownership,
        "transfer_after": lambda value: checked_transfers(names, value),
    }
    rules = {name: checks[name](value) for name, value in given.items()}
    fewest = rules.get("min_lines") or lines
    supplies = _station_supplies(processes, rules.get("installed"))
    _require_stock(processes, rules.get("installed"), fewest, "min_lines" in rules)
    if existing := rules.get("installed"):
        rules["installed"] = with_mixing(existing, rules.get("mixing", 1))
        for section in section_ranges(names, rules.get("transfer_after", ())):
            _require_whole_lines(processes, section, existing, fewest)
    if kinds := rules.get("kinds"):
        _require_kinds(processes, kinds, fewest, rules.get("installed"))
    for name, most in (rules.get("limits") or {}).items():
        _require_limit(supplies, fewest, name, most)
    return rules


def checked_room(processes: Sequence[str], value: object) -> int | FrozenDict[int] | None:
    checked = partial(check.whole_or_endless, limit=limits.COUNT)
    if value is None:
        return None
    if not isinstance(value, Mapping):
        return int(room) if (room := checked("room", value)) < math.inf else None
    table = check.table("room", value, checked)
    with located("room"):
        for name in table:
            check.one_of("process", name, processes)
    return FrozenDict({name: int(room) for name, room in table.items() if room < math.inf}) or None


def _checked_min_lines(lines: int, value: object) -> int:
    fewest = check.whole("min_lines", value, 1)
    if fewest > lines:
        raise InputError(
            f"min_lines is {fewest}, but lines is {lines}; it can be no more than that"
        )
    return fewest


def _checked_kinds(value: object) -> int | None:
    kinds = check.whole_or_endless("kinds", value, limits.LINES)
    return int(kinds) if kinds < math.inf else None


def _checked_mixing(stations: int, value: object) -> int:
    mixing = check.whole("mixing", value, 1, limits.MIXING)
    check.whole("lines times processes times mixing", stations * mixing, 1, limits.SLOTS)
    return mixing


def checked_transfers(
    processes: Sequence[str], value: object, key: str = "transfer_after"
) -> tuple[str, ...]:
    """Return the names in flow order, so that their order makes no other case."""
    given = [value] if isinstance(value, str) else value
    if not isinstance(given, list | tuple):
        raise InputError(f"{key} must be a list of processes, not {shown(value)}")
    found: set[str] = set()
    with located(key):
        for item in given:
            name = check.one_of("process", check.text("a process", item), processes)
            if name == processes[-1]:
                raise InputError(
                    f"{shown(name)} is the last process, so no work goes on after it; leave it out"
                )
            if name in found:
                raise InputError(f"{shown(name)} is named twice; remove one")
            found.add(name)
    return tuple(name for name in processes if name in found)


def section_ranges(processes: Sequence[str], transfer_after: Sequence[str]) -> list[range]:
    """Return the numbers of the processes in each section. With no transfers there is one."""
    ends = [processes.index(name) + 1 for name in transfer_after]
    return [range(*pair) for pair in pairwise([0, *ends, len(processes)])]


def _require_kinds(processes: ByProcess, kinds: int, lines: int, installed: Design | None) -> None:
    if installed:
        raise InputError("kinds cannot be combined with installed; leave one of them out")
    for offers in processes:
        if (stock := sum(sorted(offer.stock for offer in offers)[-kinds:])) < lines:
            raise InputError(
                f"no design with kinds {kinds} fits the stock: for {shown(offers[0].process)}, so"
                f" few suppliers have at most {stock} machines, and {lines} lines each need one;"
                " allow more kinds or fewer lines"
            )


def _checked_installed(processes: ByProcess, lines: int, value: object) -> Design | None:
    """Validate the installed design.

    Trailing empty lines are dropped, so that `lines` can be varied.
    """
    if not isinstance(value, Design):
        raise InputError(f"installed must be a mfsn.Design, not {shown(value)}")
    if value.count.shape[1] != len(processes):
        raise InputError(
            f"installed has {value.count.shape[1]} processes, and the plant has {len(processes)}"
        )
    standing = np.flatnonzero(value._built).max(initial=-1) + 1
    if standing > lines:
        raise InputError(f"installed has {standing} lines, but lines is {lines}; raise lines")
    offers = sum(map(len, processes))
    check.whole("installed lines times offers", standing * offers, 0, limits.INSTALLED)
    choices = np.array([len(offers) for offers in processes])
    known = value.supplier < (choices if value.supplier.ndim == 2 else choices[:, None])
    check.require("installed.supplier", value.supplier, known, "be a supplier of its process")
    return Design(value.supplier[:standing], value.count[:standing]) if standing else None


def _checked_limits(processes: ByProcess, value: object) -> FrozenDict[float] | None:
    table = check.table("limits", value, amount)
    check.whole("the number of limits", len(table), 0, limits.LIMITS)
    for name in table:
        if name in ("process", "supplier"):
            raise InputError(f"limits: {shown(name)} is a column of names; name one of numbers")
        for offer in (o for o in chain(*processes) if name not in COLUMNS and name not in o.uses):
            raise InputError(
                f"limits: the offer of {shown(offer.supplier)} for {shown(offer.process)} does not"
                f" say how much {shown(name)} it uses; add that column to the machine table"
            )
    return table or None


def _checked_discounts(processes: ByProcess, value: object) -> tuple[Discount, ...]:
    discounts, seen = check.all_of(Discount, "discounts", value), set()
    suppliers = {offers[0].process: [offer.supplier for offer in offers] for offers in processes}
    for number, item in enumerate(discounts, 1):
        with located(f"discount {number}"):
            check.one_of("process", item.process, suppliers)
            known = suppliers[item.process]
            check.one_of(f"supplier of {shown(item.process)}", item.supplier, known)
            if (key := (item.process, item.supplier, item.quantity)) in seen:
                raise InputError(f"that offer has two prices from {item.quantity} machines")
            seen.add(key)
    return discounts


def _station_supplies(processes: ByProcess, installed: Design | None) -> Supplies:
    """For each process, pair each offer with the number of stations that it could equip."""
    supplies = [[(offer, offer.stock) for offer in offers] for offers in processes]
    if installed is None:
        return supplies
    chosen, count = installed._layers
    for process, offers in enumerate(supplies):
        standing = chosen[..., process][count[..., process] > 0]
        for supplier, stations in enumerate(np.bincount(standing).tolist()):
            offers[supplier] = offers[supplier][0], offers[supplier][1] + stations
    return supplies


def _require_stock(
    processes: ByProcess, existing: Design | None, lines: int, optional: bool
) -> None:
    equipped = (existing._machines > 0).sum(axis=0).tolist() if existing else [0] * len(processes)
    for offers, standing in zip(processes, equipped, strict=True):
        if (stock := sum(offer.stock for offer in offers)) + standing < lines:
            installed = f", and {standing} lines have it installed" * (standing > 0)
            raise InputError(
                f"the stock for {shown(offers[0].process)} is {stock} in all{installed},"
                f" but each of the {lines} lines needs a machine; add stock or"
                f" {'lower min_lines' if optional else 'use fewer lines'}"
            )


def _require_whole_lines(
    processes: ByProcess, section: range, installed: Design, lines: int
) -> None:
    sold_out = [n for n in section if not any(offer.stock for offer in processes[n])]
    if sold_out and (whole := installed._machines[:, sold_out].all(axis=1).sum()) < lines:
        names = " and ".join(shown(processes[n][0].process) for n in sold_out[:4])
        raise InputError(
            f"there is no stock for {names}, so only {whole} of the installed lines can run, and"
            f" {lines} must; add stock"
        )


def _require_limit(supplies: Supplies, lines: int, name: str, most: float) -> None:
    uses = []
    for supply in supplies:
        wanted = lines
        for use, stations in sorted((use_of(offer, name), number) for offer, number in supply):
            uses.append(use * min(stations, wanted))
            wanted -= min(stations, wanted)
    if (least := math.fsum(uses)) > most * (1 + 1e-12):
        remedy = "raise it, or lower min_lines" if lines > 1 else "raise it"
        raise InputError(
            f"the limit on {shown(name)} is {most:.12g}, but one machine at each station of"
            f" {lines} line{'s' * (lines > 1)} already uses {least:.12g}; {remedy}"
        )
