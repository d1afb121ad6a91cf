"""The engines that compute a design's reliability, and what each one supports."""

from collections.abc import Callable
from dataclasses import dataclass

from .._core.convolution.kernel import Convolution
from .._core.plant.kernel import EngineKernel
from .._core.union.kernel import VECTOR_LIMIT, Patterns
from ..model import _checks as check
from ..model._case import Case
from ..model._errors import TooLargeError
from ..model._support import SITE_FEATURES, Support


@dataclass(frozen=True, kw_only=True)
class Engine:
    """A way to compute reliability.

    Inside `with engine:`, a kernel's OverflowError becomes a TooLargeError with the message
    `too_large`.
    """

    kernel: Callable[..., EngineKernel]
    support: Support
    too_large: str
    # Whether 1 - R has a small relative error. If not, it cannot order very reliable designs.
    precise: bool = False
    quick: bool = False  # whether a design of two lines takes less time than waking a thread

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, OverflowError):
            raise TooLargeError(self.too_large) from None


CONVOLUTION = Engine(
    kernel=Convolution,
    support=Support("the engine 'convolution'", SITE_FEATURES),
    too_large="the output of the lines, or of a mixed station, has too many distinct values to"
    " hold in memory; state demand and capacities in larger units",
    precise=True,
    quick=True,
)
RSDP = Engine(
    kernel=Patterns,
    support=Support("the engine 'rsdp'", SITE_FEATURES),
    too_large=f"a design has more than {VECTOR_LIMIT:,} minimal patterns, too many for the paper's"
    " route; the engine 'convolution' gives the same reliability without them",
)
ENGINES = {"convolution": CONVOLUTION, "rsdp": RSDP}


def engine_for(case: Case, name: str) -> Engine:
    """Return the engine of that name, or raise an InputError if it does not support the case."""
    engine = ENGINES[check.one_of("engine", name, ENGINES)]
    engine.support.require(case)
    return engine
