"""Converting a cost to the money of the prices, and to a year or one piece."""

from dataclasses import replace
from decimal import Decimal

from ...model._errors import InputError
from ...model._ownership import Ownership
from ._cost_columns import RUNNING_COST, UNIT_COST, likely_field
from ._cost_terms import PIECE, UNIT, CostTerms
from ._units import HOUR, SHARED_SIGNS, Unit

_IN_A_YEAR = {"year": Decimal(1), "quarter": Decimal(4), "month": Decimal(12), "week": Decimal(52)}
_BY_PIECE = ("consumables", "processing")
Remarks = dict[str, bool]  # words to follow a column's title, and whether they are a warning


def joined(header: CostTerms, own: CostTerms, subject: str) -> CostTerms:
    """Add what a cell says to what its header says. Raise InputError if they disagree."""
    both_priced = header.currency and own.currency
    if (
        (both_priced and not _same_currency(header.currency, own.currency))
        or (own.currency and (header.currency or header.scale) and header.scale != own.scale)
        or (header.per and own.per and (header.per, header.count) != (own.per, own.count))
        or ((header.percent or own.percent) and (header.currency or own.currency))
    ):
        raise InputError(f"{subject} is not in the unit of its column; use one")
    basis = own if own.per else header
    return replace(
        header,
        currency=own.currency
        if header.currency in ("", *SHARED_SIGNS) and own.currency
        else header.currency,
        scale=header.scale or own.scale,
        per=basis.per,
        count=basis.count,
        percent=header.percent or own.percent,
    )


def with_basis(terms: CostTerms, chosen: str) -> tuple[CostTerms, str, bool]:
    """Return the terms with a period or a piece, their field, and whether a year was assumed."""
    field = chosen or likely_field(terms)
    if terms.per in ("", UNIT):
        unclear = terms.subject not in _BY_PIECE if terms.per else terms.subject == "consumables"
        if unclear and not chosen:
            raise InputError("could be for a year or for a piece; say which in its title")
        terms = replace(terms, per=PIECE if field == UNIT_COST else "year")
        assumed = field == RUNNING_COST and not chosen
    elif field != likely_field(terms):
        raise InputError(f"is per {terms.per}, so it is the {likely_field(terms)}, not the {field}")
    else:
        assumed = False
    if terms.percent and field == UNIT_COST:
        raise InputError("is a percentage, and a cost for each piece must be money")
    return terms, field, assumed


class CostConverter:
    """Gives the factor on an amount. An error's text is worded to follow the column's title."""

    def __init__(self, price: CostTerms, period: Unit | None, ownership: Ownership | None) -> None:
        self._price, self._period, self._ownership = price, period, ownership
        self._first_currency = ""

    def factor(self, terms: CostTerms, price: float, chosen: bool) -> tuple[Decimal, Remarks]:
        """A `chosen` column was named as such a cost, by the user or by its exact title."""
        remarks: Remarks = {}
        if terms.percent:
            remarks["was read as a share of the price before any discount"] = False
        money = Decimal(repr(price)) if terms.percent else self._money(terms, chosen, remarks)
        return money * self._basis(terms, remarks), remarks

    def _money(self, terms: CostTerms, chosen: bool, remarks: Remarks) -> Decimal:
        price = self._price
        if not (terms.currency or terms.scale):
            if price.currency or price.scale:
                words = f"names no currency, so that of the prices was assumed: {_money(price)}"
                remarks[words] = price.scale > 1 and not chosen
            return Decimal(1)
        self._first_currency = self._first_currency or terms.currency
        other = price.currency or self._first_currency
        if terms.currency and not _same_currency(terms.currency, other):
            others = "the prices" if price.currency else "other costs"
            raise InputError(
                f"is in {terms.currency}, and {others} are in {other}; convert them to one currency"
            )
        factor = Decimal(terms.scale or 1) / (price.scale or 1)
        if not (price.currency or price.scale):
            taken = _money(replace(terms, scale=0))
            remarks[f"is in {_money(terms)}, so the prices were taken to be in {taken}"] = True
        elif factor != 1:
            remarks[f"was converted from {_money(terms)} to {_money(price)}"] = False
        return factor

    def _basis(self, terms: CostTerms, remarks: Remarks) -> Decimal:
        if terms.per == PIECE:
            if self._period and self._period.scale:
                raise InputError(
                    f"is per piece, and the capacities are in {self._period.text}; give the"
                    " capacities in single pieces"
                )
            if terms.count > 1:
                remarks[f"was divided by {terms.count:,}, for one piece"] = False
            return 1 / Decimal(terms.count)
        periods = self._hours() if terms.per == "hour" else _IN_A_YEAR.get(terms.per)
        if periods is None:
            raise InputError(
                f"is per {terms.per}, and a year's working {terms.per}s are not known; give it for"
                " a year"
            )
        if (factor := periods / terms.count) != 1:
            always = terms.per == "hour" and periods == Ownership.hours_per_year
            words = f"was multiplied by {float(factor):,g}, for a year"
            remarks[words + "; if the plant stands idle at times, give hours_per_year" * always] = (
                always
            )
        return factor

    def _hours(self) -> Decimal | None:
        """Return a year's working hours. `hours_per_year` counts the periods of the capacities."""
        seconds = self._period.seconds if self._period else HOUR
        if self._ownership is None or not 0 < seconds <= HOUR:
            return None
        return Decimal(repr(self._ownership.hours_per_year)) * seconds / HOUR


def _same_currency(one: str, other: str) -> bool:
    return bool({*SHARED_SIGNS.get(one, (one,))} & {*SHARED_SIGNS.get(other, (other,))})


def _money(terms: CostTerms) -> str:
    scale = f"{terms.scale:,}" * (terms.scale > 1)
    return f"{scale} {terms.currency}".strip() if terms.currency else f"units of {scale or 1}"
