"""The figures that JSON output adds for a case with site rules. Loading ignores them."""

from typing import Any

from ..model._bill import bill_columns, bill_of
from ..model._case import Case
from ..model._design import Design
from ..model._numbered import numbered
from ..reliability._remarks import as_installed
from ._documents import plain


def purchase_figures(case: Case, design: Design, *, with_bill: bool = False) -> dict[str, Any]:
    if not numbered(case).has_rules:
        return {}
    bill = bill_of(case, design)
    figures: dict[str, Any] = {"lines": bill.lines, **(bill.machines if bill.extends else {})}
    if bill.uses:
        figures["uses"] = {use.name: plain(use.used) for use in bill.uses}
    if with_bill:
        figures["bill"] = [
            {
                column: plain(cell)
                for column, cell in zip(bill_columns(case), row, strict=True)
                if cell != ""
            }
            for row in bill.rows()
        ]
    return figures


def installed_figures(case: Case) -> dict[str, Any]:
    if (today := as_installed(case)) is None:
        return {}
    return {
        "as_installed": {"reliability": today.reliability, "unreliability": today.unreliability}
    }
