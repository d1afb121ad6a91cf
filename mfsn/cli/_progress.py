"""Progress bars, on standard error and only in a terminal."""

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn

from ._terminal import console


def progress_bar(*, remaining: bool = False) -> Progress:
    terminal = console(stderr=True)
    return Progress(
        BarColumn(bar_width=24),
        TimeElapsedColumn(),
        *([TimeRemainingColumn(), TextColumn("left")] if remaining else []),
        TextColumn("{task.description}", markup=False),
        console=terminal,
        transient=True,
        refresh_per_second=4,
        speed_estimate_period=3600,
        redirect_stdout=False,
        disable=not terminal.is_terminal,
    )
