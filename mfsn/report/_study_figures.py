"""A study's figures, as PNG and PDF."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING

from .._version import __version__
from ..io._atomic import replacing
from ..model._digest import digest
from ..model._errors import warn
from ..result._plot import escape_mathtext
from ..study.analysis._analysis import Analysis
from ..study.analysis._ranks import RANKED
from ..study.analysis._tables import heading
from ._matplotlib import drawing_files
from ._rank_plot import draw_ranks
from ._scenario_plots import PLOTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TITLE_LETTERS = 95  # on one line of a figure
_OVER_ALL = "Over all scenarios"


@drawing_files()
def save_figures(
    analysis: Analysis, folder: Path, drawn: set[str]
) -> tuple[dict[str, list[Path]], list[str]]:
    """Write the figures. Return the PNG files by heading, and digests of what they show.

    Figures whose digest is in `drawn` and whose files exist are not drawn again.
    """
    folder.mkdir(exist_ok=True)
    files: dict[str, list[Path]] = {}
    keys: list[str] = []

    def save(section: str, stem: str, title: str, draw: Callable[[Figure], None]) -> None:
        paths = _figure_paths(folder, stem)
        if keys[-1] not in drawn or not all(path.exists() for path in paths):
            _save_figure(title, draw, paths)
        files.setdefault(section, []).append(paths[0])

    rankings = {ranking.indicator: ranking for ranking in analysis.rankings}
    for indicator in RANKED:
        stem = "ranks-" + indicator.replace("_", "-")
        if ranking := rankings.get(indicator):
            keys.append(digest(__version__, repr(ranking)))
            title = f"{heading(indicator)}: mean ranks over {ranking.scenarios} scenarios"
            save(_OVER_ALL, stem, title, partial(draw_ranks, ranking=ranking))
        for path in () if ranking else _figure_paths(folder, stem):  # left by an earlier study
            path.unlink(missing_ok=True)
    for variant in analysis.study.variants:
        _check_glyphs(variant.label)
    for scored in analysis.scored:
        if not len(scored.reference):
            continue
        label = scored.scenario.label
        stem = f"{scored.scenario.stem}-{scored.scenario.digest[:6]}"
        figures = [(t.variant.label, t.scores.tobytes().hex()) for t in scored.trials]
        unit = scored.scenario.case.cost_unit or ""
        keys.append(digest(__version__, stem, label + unit, figures))
        _check_glyphs(label)
        _check_glyphs(unit)
        for kind, draw in PLOTS.items():
            save(label, f"{stem}-{kind}", label, partial(draw, study=analysis.study, scored=scored))
    return files, keys


def _figure_paths(folder: Path, stem: str) -> list[Path]:
    return [folder / f"{stem}.{suffix}" for suffix in ("png", "pdf")]


def _check_glyphs(title: str) -> None:
    """Warn once if the font lacks letters of the title. Matplotlib would warn for each letter."""
    if title.isascii():
        return
    from matplotlib.font_manager import FontProperties, findfont, get_font

    font = get_font(findfont(FontProperties()))
    if not all(font.get_char_index(ord(letter)) for letter in escape_mathtext(title)):
        warn(f"the figures' font lacks letters of {title!r}; set font.family in your matplotlibrc")


def _save_figure(title: str, draw: Callable[[Figure], None], paths: list[Path]) -> None:
    from matplotlib.figure import Figure

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(9, 3.8), layout="constrained")
        figure.suptitle(fill(escape_mathtext(title), _TITLE_LETTERS))
        draw(figure)
        for path in paths:
            with replacing(path) as file:
                figure.savefig(file, format=path.suffix[1:], dpi=130)
            figure.set_layout_engine("none")  # the second format keeps the first one's layout
