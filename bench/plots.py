"""Figures for docs/performance.md."""

from contextlib import contextmanager
from pathlib import Path

from matplotlib.figure import Figure

FOLDER = Path(__file__).parent.parent / "docs" / "img"


@contextmanager
def panels(name, count, width=3.2):
    figure = Figure(figsize=(width * count, 3.2), layout="constrained")
    axes = figure.subplots(1, count, squeeze=False)[0]
    yield axes
    for panel in axes:
        panel.grid(alpha=0.25)
        panel.spines[["top", "right"]].set_visible(False)
    FOLDER.mkdir(exist_ok=True)
    figure.savefig(FOLDER / f"{name}.png", dpi=100)
