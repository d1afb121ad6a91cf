"""Sums of money as text: their digits, and the label of the case's `cost_unit`."""

import math

import numpy as np

from ._case import Case
from ._numbered import numbered

_DIGITS_OF_A_MACHINE = 4
_MOST_PRICE_DECIMALS = 6


def money(amount: float) -> str:
    return f"{amount:,.15g}" if amount == round(amount) else f"{amount:,.12g}"


def cost_decimals(case: Case) -> int | None:
    """Return the decimals to which present values are shown, or None without ownership.

    They suffice for every price, and for four digits of the most that one machine can cost.
    """
    if not case.ownership:
        return None
    numbers = numbered(case)
    amounts = numbers.price, numbers.annuity * numbers.running_cost, numbers.handling_cost
    most = (np.max(amounts) or numbers.scrap_cost) / numbers.ticks_per_unit or 1
    decimals = max(0, _DIGITS_OF_A_MACHINE - 1 - math.floor(math.log10(most)))
    others = [case.line_cost, *(discount.cost for discount in case.discounts)]
    prices = np.append(numbers.price / numbers.ticks_per_unit, others)
    while decimals < _MOST_PRICE_DECIMALS and (prices.round(decimals) != prices).any():
        decimals += 1
    return decimals


def to_decimals(amount: float, decimals: int | None) -> str:
    return money(amount) if decimals is None else f"{amount:z,.{decimals}f}"


def cost_figure(case: Case, amount: float) -> str:
    """Format a cost for a table, whose heading has the unit."""
    return to_decimals(amount, cost_decimals(case))


def cost_in_words(case: Case, amount: float) -> str:
    """Format a cost for a sentence, with its unit."""
    return with_unit(case, cost_figure(case, amount))


def extra_cost(case: Case, cost: float, other: float) -> float:
    """Return how much more `cost` is than `other`, as the two are shown."""
    if (decimals := cost_decimals(case)) is not None:
        cost, other = round(cost, decimals), round(other, decimals)
    return float(f"{cost - other:.12g}")


def with_unit(case: Case, text: str) -> str:
    """Label a sum or a heading. The brackets keep a unit such as "10,000 NTD" off the number."""
    return f"{text} ({case.cost_unit})" if case.cost_unit else text


def labelled_heads(case: Case, heads: tuple[str, ...] | list[str]) -> list[str]:
    """Add the unit to those of a table's headings that stand over sums of money."""
    return [with_unit(case, head) if head in ("cost", "purchase") else head for head in heads]


def cost_name(case: Case) -> str:
    return "cost of ownership" if case.ownership else "cost"


def cost_axis(case: Case) -> str:
    return with_unit(case, cost_name(case))
