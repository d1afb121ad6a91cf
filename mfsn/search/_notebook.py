"""A result as a notebook shows it."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

from ..model._words import chance, money, plant_of, plural

if TYPE_CHECKING:
    from ._result import Result


def result_html(result: Result) -> str:
    case, front = result.case, result.front
    head = f"<p><b>{_text(case.name)}</b>: {plant_of(case)}. "
    if not front:
        return f"{head}The front is empty: {_text(str(result.reason))}.</p>"
    rows = [("cheapest", 0)]
    rows += [("weights {:.3g}, {:.3g}".format(*c.weights), c.index) for c in result.compromises]
    rows += [("most reliable", len(front) - 1)]
    body = "".join(
        f"<tr><th>{label}</th><td>{money(front[index].cost)}</td>"
        f"<td>{chance(front[index].reliability, front[index].unreliability)}</td>"
        f"<td>{result._status(index)}</td></tr>"
        for label, index in sorted(rows, key=lambda row: row[1])
    )
    return (
        f"{head}{plural(len(front), 'design')} by {_text(result.method)} in {result.time:.1f} s."
        f"<br>{result._proof_in_words()}</p><table><thead><tr><th></th><th>cost</th>"
        f"<th>reliability</th><th>status</th></tr></thead><tbody>{body}</tbody></table>"
    )


def _text(words: str) -> str:
    """Notebooks typeset what stands between two dollar signs, unless an element parts them."""
    return escape(words).replace("$", "<span>$</span>")
