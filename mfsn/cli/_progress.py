"""Progress bars, on standard error and only in a terminal."""

from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from ._terminal import console


def progress_bar() -> Progress:
    terminal = console(stderr=True)
    return Progress(
        BarColumn(bar_width=24),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=terminal,
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
        disable=not terminal.is_terminal,
    )
