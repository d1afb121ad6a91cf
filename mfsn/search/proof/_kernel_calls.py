"""The bounds that both proofs pass to their kernels, and the error for a plant too large."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..._core.common.kernel import EQUAL_LOG_ODDS
from ...model._errors import TooLargeError
from .._archive import Archive

_LEAST_GAIN = 0.9 * EQUAL_LOG_ODDS  # just inside the front's own rule for ties
_LEAST_LOG_ODDS = -680.0  # Below this, a kernel cannot tell a design from one that never fails.


def bounds_to_prove(archive: Archive) -> tuple[float, float, float, float]:
    least, most = archive.log_odds_range()
    return archive.budget_in_ticks, max(most, _LEAST_LOG_ODDS), least, _LEAST_GAIN


@contextmanager
def refuse_if_too_large() -> Iterator[None]:
    try:
        yield
    except OverflowError:
        raise TooLargeError(
            "a proof cannot take so many stations, or so many ways to equip one;"
            " use the method 'local'"
        ) from None
