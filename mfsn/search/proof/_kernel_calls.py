"""What both kinds of proof tell their kernels, and how they refuse."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..._core.common.kernel import EQUAL_LOG_ODDS
from ...model._errors import TooLargeError
from .._archive import Archive

_LEAST_GAIN = 0.9 * EQUAL_LOG_ODDS  # just inside the front's own rule for ties
_LEAST_LOG_ODDS = -680.0  # that a kernel can still tell from a design that cannot fail


def bounds_to_prove(archive: Archive) -> tuple[float, float, float, float]:
    least, most = archive.log_odds_range()
    return archive.budget_in_ticks, max(most, _LEAST_LOG_ODDS), least, _LEAST_GAIN


@contextmanager
def refusing_size() -> Iterator[None]:
    try:
        yield
    except OverflowError:
        raise TooLargeError(
            "a proof cannot take so many stations, or so many ways to equip one;"
            " use the method 'local'"
        ) from None
