"""Words for the releases of mfsn that a study's runs come from."""

from collections import Counter

from .._version import __version__
from ..model._words import plural

RERUN_ADVICE = (
    f"To do the runs of other releases again with mfsn {__version__}, give the batch"
    " --rerun-other-releases (rerun_other_releases=True in Python); their files are then moved"
    " to superseded/"
)


def releases_in_words(runs: Counter[str]) -> str:
    """Describe a count of runs by release, as in "3 runs from mfsn 0.1.0"."""
    return " and ".join(f"{plural(runs[name], 'run')} from mfsn {name}" for name in sorted(runs))


def mixed_releases_warning(runs: Counter[str]) -> str | None:
    """Return the warning for an analysis of these runs, or None if they are of one release."""
    if len(runs) < 2:
        return None
    return (
        f"this study compares {releases_in_words(runs)}, though times and fronts differ between"
        f" releases. {RERUN_ADVICE}"
    )
