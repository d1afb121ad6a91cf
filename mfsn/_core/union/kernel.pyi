from collections.abc import Callable
from enum import IntEnum
from typing import Any

from numpy.typing import DTypeLike

from ..._arrays import AnyArray, Floats, Integers, Integers32
from ..plant.kernel import EngineKernel, Plant

VECTOR_LIMIT: int
COMPONENT_LIMIT: int
PATTERN_LIMIT: int
FLOW_ENTRY_LIMIT: int

class TooManyPatterns(OverflowError): ...

class PatternEngine(EngineKernel):
    def __init__(self, design: object, by_diagram: bool) -> None: ...

class Ordering(IntEnum):
    NONE = 0
    LENGTH = 1
    PROBABILITY = 2
    LIKENESS = 3
    LEXICOGRAPHIC = 4

def union_of(
    vectors: AnyArray, reach: Floats, sizes: Integers, method: str, ordering: Ordering, threads: int
) -> tuple[float, str, dict[str, Any]] | None: ...
def count_modulo(
    plant: Plant,
    supplier: Integers,
    count: Integers,
    section: int,
    modulus: float,
    most_work: float,
) -> tuple[float, bool, list[int]]: ...
def list_patterns(
    plant: Plant,
    supplier: Integers,
    count: Integers,
    section: int,
    most: int,
    type_for: Callable[[int], DTypeLike],
    threads: int,
) -> AnyArray: ...
def list_flows(links: Integers32, first_link: list[int], arcs: int, demand: int) -> Integers: ...
