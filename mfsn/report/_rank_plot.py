"""The critical-difference diagram of Demšar (2006)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..result._plot import escape_mathtext
from ..study.analysis._ranks import Ranking

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_METHODS = 30  # Only this many of the best methods are drawn.


def draw_ranks(figure: Figure, ranking: Ranking) -> None:
    """Draw the mean ranks, with a bar joining methods that do not differ significantly.

    The y axis counts rows of labels, downwards.
    """
    ranks = sorted(ranking.mean_ranks.items(), key=lambda item: item[1])
    worst, shown = len(ranks), ranks[:_MOST_METHODS]
    groups = [span for span in ranking.groups() if span[0] <= shown[-1][1]]
    half, first_row = (len(shown) + 1) // 2, 1 + 0.4 * len(groups)
    figure.set_size_inches(7, 1.4 + 0.22 * (first_row + half))
    axes = figure.subplots()
    margin = 0.04 * worst
    for number, (method, rank) in enumerate(shown):
        left = number < half
        row = first_row + (number if left else len(shown) - 1 - number)
        end = 1 - margin if left else worst + margin
        axes.plot([rank, rank, end], [0, row, row], color="0.3", linewidth=0.8, clip_on=False)
        label = f"{escape_mathtext(method)} ({rank:.2f})"
        axes.text(end, row, f" {label} ", ha="right" if left else "left", va="center")
    for number, (low, high) in enumerate(groups):
        row, over = 0.5 + 0.4 * number, margin / 4
        axes.plot([low - over, high + over], [row, row], "k", linewidth=3, clip_on=False)
    axes.set(xlim=(1, worst), ylim=(first_row + half - 0.5, 0), yticks=[])
    axes.set_xticks(range(1, worst + 1, 1 + worst // 16))
    axes.xaxis.tick_top()
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    figure.supxlabel(
        f"Friedman's p = {ranking.p_value:.2g}; critical difference"
        f" {ranking.critical_difference:.2f}."
        " A bar joins methods that cannot be told apart at the 5% level.",
        fontsize=8,
    )
