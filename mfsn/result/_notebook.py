"""A summary as a notebook shows it."""

from collections.abc import Sequence
from html import escape


def summary_html(title: str, sentences: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Each row is a label, a cost, a reliability, a headroom, a status and a note, as text."""
    words = f"<p><b>{_text(title)}</b>: {'<br>'.join(map(_text, sentences))}</p>"
    if not rows:
        return words
    body = "".join(
        f"<tr><th>{_text(label)}</th>{''.join(f'<td>{_text(cell)}</td>' for cell in cells)}</tr>"
        for label, *cells in rows
    )
    return (
        f"{words}<table><thead><tr><th></th><th>cost</th><th>reliability</th><th>headroom</th>"
        f"<th>status</th><th></th></tr></thead><tbody>{body}</tbody></table>"
    )


def _text(words: str) -> str:
    """Notebooks typeset what stands between two dollar signs, unless an element parts them."""
    return escape(words).replace("$", "<span>$</span>")
