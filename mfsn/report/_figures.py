"""A study's figures, as PNG and PDF."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .._version import __version__
from ..io._atomic import replacing
from ..model._arrays import Floats
from ..model._digest import digest
from ..model._errors import warn
from ..search.views._plot import draw_front, literal
from ..study._analysis import Analysis
from ..study._indicators import COST, INDICATORS, UNRELIABILITY
from ..study._paper_tables import compromises_of
from ..study._scoring import Scored, Trials
from ..study._study import Study
from ._matplotlib import drawing_files

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLES = {
    "nsr": "NSR (more is better)",
    "rni": "RNI (more is better)",
    "gd": "GD",
    "hypervolume": "hypervolume (more is better)",
    "igd_plus": "IGD+",
    "excess_cost": "excess cost",
}
_MOST_VARIANTS = 10  # a figure shows those with the least excess cost


@drawing_files()
def save_figures(
    analysis: Analysis, folder: Path, drawn: set[str]
) -> tuple[dict[str, list[Path]], list[str]]:
    """Each scenario's PNG files, and keys of their content. Those `drawn` before are left alone."""
    folder.mkdir(exist_ok=True)
    files: dict[str, list[Path]] = {}
    keys = []
    for scored in analysis.scored:
        if not len(scored.reference):
            continue
        stem = f"{scored.scenario.stem}-{scored.scenario.digest[:6]}"
        figures = [(t.variant.label, t.scores.tobytes().hex()) for t in scored.trials]
        keys.append(digest(__version__, stem, scored.scenario.label, figures))
        _check_glyphs(scored.scenario.label)
        for kind, draw in _KINDS.items():
            paths = [folder / f"{stem}-{kind}.{suffix}" for suffix in ("png", "pdf")]
            if keys[-1] not in drawn or not all(path.exists() for path in paths):
                _save(draw, analysis.study, scored, paths)
            files.setdefault(scored.scenario.label, []).append(paths[0])
    return files, keys


def _check_glyphs(title: str) -> None:
    """One warning, in place of Matplotlib's for every letter of every figure."""
    if title.isascii():
        return
    from matplotlib.font_manager import FontProperties, findfont, get_font

    font = get_font(findfont(FontProperties()))
    if not all(font.get_char_index(ord(letter)) for letter in literal(title)):
        warn(f"the figures' font lacks letters of {title!r}; set font.family in your matplotlibrc")


def _save(
    draw: Callable[[Figure, Study, Scored], None], study: Study, scored: Scored, paths: list[Path]
) -> None:
    from matplotlib.figure import Figure

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(9, 3.8), layout="constrained")
        figure.suptitle(literal(scored.scenario.label))
        draw(figure, study, scored)
        for path in paths:
            with replacing(path) as file:
                figure.savefig(file, format=path.suffix[1:], dpi=130)
            figure.set_layout_engine("none")  # the second format keeps the first one's layout


def _front(figure: Figure, study: Study, scored: Scored) -> None:
    front, compromises = scored.reference, compromises_of(study, scored)
    for axes, in_nines in zip(figure.subplots(1, 2), (False, True), strict=True):
        draw_front(axes, front[:, COST], front[:, UNRELIABILITY], 0, compromises, in_nines=in_nines)
        axes.lines[1].set_label("reference set")
        if scored.proven is not None:
            _draw_proven(axes, scored.proven, in_nines)
        axes.legend(frameon=False, loc="lower right")


def _draw_proven(axes: Axes, proven: Floats, in_nines: bool) -> None:
    proven = proven[proven[:, UNRELIABILITY] > 0] if in_nines else proven
    missed = proven[:, UNRELIABILITY]
    height = -np.log10(missed) if in_nines else 1 - missed
    axes.step(proven[:, COST], height, where="post", linewidth=1, label="proven front")


def _shown(scored: Scored) -> list[Trials]:
    def excess(number: int) -> float:
        values = scored.trials[number].values("excess_cost")
        return float(np.median(values)) if len(values) else np.inf

    best = sorted(range(len(scored.trials)), key=excess)[:_MOST_VARIANTS]
    return [scored.trials[number] for number in sorted(best)]


def _convergence(figure: Figure, study: Study, scored: Scored) -> None:
    panels = figure.subplots(1, 2, sharey=True)
    for column, (axes, unit) in enumerate(zip(panels, ("seconds", "evaluations"), strict=True)):
        for colour, trials in enumerate(_shown(scored)):
            if not trials.curves:
                continue
            effort = np.concatenate([curve[:, column] for curve in trials.curves]).clip(1e-4)
            grid = np.geomspace(effort.min(), effort.max(), 120)
            # Before its first snapshot, a run has missed every target.
            excess = [
                np.append(1, curve[:, 2])[np.searchsorted(curve[:, column], grid * 1.000001)]
                for curve in trials.curves
            ]
            low, middle, high = 100 * np.quantile(excess, [0.25, 0.5, 0.75], axis=0)
            axes.plot(grid, middle, color=f"C{colour}", label=trials.variant.label)
            axes.fill_between(grid, low, high, color=f"C{colour}", alpha=0.2, linewidth=0)
        axes.set(xscale="log", xlabel=unit)
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
        axes.set_yticks([0, 0.1, 1, 10, 100], ["0", "0.1", "1", "10", "100"])
        axes.set_ylim(-0.01, 150)
        axes.tick_params(which="minor", labelbottom=False)
        axes.grid(alpha=0.25)
    panels[0].set_ylabel("excess cost, % (median and quartiles)")
    if panels[1].lines:
        panels[1].legend(frameon=False)


def _indicators(figure: Figure, study: Study, scored: Scored) -> None:
    shown = _shown(scored)
    figure.set_figheight(2.2 + 0.55 * len(shown))
    for axes, name in zip(figure.subplots(2, 3, sharey=True).flat, INDICATORS, strict=True):
        columns = (trials.column(name) for trials in shown)
        samples = [column[np.isfinite(column)] for column in columns]
        axes.boxplot(samples, orientation="horizontal", widths=0.6, manage_ticks=False)
        axes.set_yticks(range(1, len(shown) + 1), [trials.variant.label for trials in shown])
        axes.set(xlabel=_TITLES[name], ylim=(len(shown) + 0.6, 0.4))
        axes.locator_params(axis="x", nbins=4)
        axes.grid(axis="x", alpha=0.25)


_KINDS = {"front": _front, "convergence": _convergence, "indicators": _indicators}
