"""Formats numbers, plants, rules and bills as text for people."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ._bill import Bill, Row
from ._case import Case, rules_given
from ._design import Design, ScoredDesign
from ._money import cost_figure, to_decimals
from ._money import money as money
from ._numbered import numbered
from ._ownership import Ownership

_MOST_DIGITS = 15
_MOST_TRANSFERS_NAMED = 4
HEADROOM = "how far demand can rise before the risk of missing it doubles"


def chance(reliability: float, unreliability: float) -> str:
    """Format a reliability with six decimals, or enough to show three digits after the nines."""
    if 0 < reliability < 1e-4:
        return f"{reliability:.3e}"
    digits = 2 - math.floor(math.log10(unreliability)) if unreliability else 0
    return f"{reliability:.{min(max(6, digits), _MOST_DIGITS)}f}"


def percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def headroom_in_words(headroom: float | None) -> str:
    """Format a headroom as a percentage, rounded down so that it is never overstated."""
    if headroom is None:
        return "unknown"
    tenths = math.floor(1000 * headroom + 1e-9)
    return f"{tenths / 10:,.1f}%" if tenths else "under 0.1%"


def figures_of(case: Case, design: ScoredDesign) -> tuple[str, str, str]:
    """Format a design's cost, R and 1 - R."""
    failure = design.unreliability
    return cost_figure(case, design.cost), chance(design.reliability, failure), f"{failure:.2e}"


def demand_of(case: Case) -> str:
    levels = [units for units, _ in numbered(case).levels]
    return f"{levels[0]:,}" + (f" to {levels[-1]:,}" if len(levels) > 1 else "")


def plant_of(case: Case) -> str:
    fewest = numbered(case).min_lines
    lines = f"{fewest:,} to " * (fewest < case.lines) + plural(case.lines, "line")
    return (
        f"{lines} of {plural(len(case.processes), 'process')},"
        f" {plural(len(case.repairs), 'rework loop')}, demand {demand_of(case)}"
    )


def site_of(case: Case) -> str:
    """Describe the site rules that `plant_of` leaves out. The text is empty if there are none."""
    rules = rules_given(case)
    rules.pop("min_lines", None)
    return "; ".join(rule_in_words(name, value) for name, value in rules.items())


def account_in_words(case: Case) -> str:
    """Count the warnings and notes from reading the case, and quote the first warning.

    The text is empty if nothing was skipped, converted or assumed.
    """
    warnings = [note.text for note in case.account if note.level == "warning"]
    sizes = {"warning": len(warnings), "note": len(case.account) - len(warnings)}
    counted = " and ".join(plural(size, level) for level, size in sizes.items() if size)
    first = f" {'The first: ' * (len(warnings) > 1)}{warnings[0][:200]}" if warnings else ""
    return counted and f"Read with {counted}, which `mfsn check` lists.{first}"


def rule_in_words(name: str, value: Any) -> str:
    if isinstance(value, Design):
        return f"{plural(int(value.count.sum()), 'machine')} installed"
    if isinstance(value, Ownership):
        return _ownership_in_words(value)
    if name == "discounts":
        return plural(len(value), "discount")
    if name == "transfer_after":
        return _transfers_in_words(value)
    if isinstance(value, Mapping):
        return f"{name} " + ", ".join(f"{key} {money(most)}" for key, most in value.items())
    return f"no {name}" if value is None else f"{name} {money(value)}"


def _ownership_in_words(terms: Ownership) -> str:
    """Name the years, and every other term that is not at its default."""
    parts = [f"owned for {plural(terms.years, 'year')}"]
    if terms.discount_rate:
        parts[0] += f" at {percent(terms.discount_rate)}"
    if terms.hours_per_year != Ownership.hours_per_year:
        parts.append(f"{money(terms.hours_per_year)} hours a year")
    if terms.material_cost:
        parts.append(f"material {money(terms.material_cost)} a unit")
    if terms.max_purchase is not None:
        parts.append(f"purchase up to {money(terms.max_purchase)}")
    return ", ".join(parts)


def _transfers_in_words(processes: tuple[str, ...]) -> str:
    if not 0 < len(processes) <= _MOST_TRANSFERS_NAMED:
        return f"{len(processes) or 'no'} transfers"
    *others, last = (f"'{name}'" if "," in name or " and " in name else name for name in processes)
    return f"transfers after {', '.join(others)} and {last}" if others else f"transfer after {last}"


def bill_in_words(case: Case, bill: Bill) -> str:
    """Summarise a bill's lines, installed machines and limits.

    The text is empty if no site rule affects the bill.
    """
    parts = []
    if numbered(case).min_lines < case.lines or bill.extends:
        new = f", {_listed(bill.new_lines)} of them new" * bill.extends
        where = f" in its {len(bill.section_lines)} sections" * bool(case.transfer_after)
        built = f"{_listed(bill.section_lines)} of {plural(case.lines, 'line')}"
        parts.append(f"Builds {built}{where}{new}.")
    if bill.extends:
        kept, retired, bought = bill.machines.values()
        parts.append(f"Keeps {kept:,} machines, buys {bought:,} and retires {retired:,}.")
    if bill.uses:
        parts.append(f"Uses {', '.join(map(str, bill.uses))}.")
    return " ".join(parts)


def parts_in_words(bill: Bill) -> str:
    """Split a rounded bill into its parts. The text is empty without ownership."""
    parts = (f"{name} {to_decimals(amount, bill.decimals)}" for name, amount in bill.parts.items())
    return ", ".join(parts).capitalize() + "." * bool(bill.parts)


def bill_cells(row: Row, decimals: int | None) -> list[str]:
    """Format a row of a rounded bill. Its cost has the bill's decimals, unless it needs more."""
    *cells, last = (cell if isinstance(cell, str) else money(cell) for cell in row)
    cost = float(row[-1])
    return [*cells, to_decimals(cost, decimals) if round(cost, decimals) == cost else last]


def _listed(counts: Sequence[int]) -> str:
    *others, last = (f"{count:,}" for count in counts)
    return f"{', '.join(others)} and {last}" if others else last


def plural(count: int, noun: str) -> str:
    ending = "" if count == 1 else "es" if noun.endswith("s") else "s"
    return f"{count:,} {noun}{ending}"
