from enum import IntEnum

from ..._arrays import Integers, Integers32
from ..plant.kernel import EngineKernel, Plant

class Patterns(EngineKernel): ...

class Ordering(IntEnum):
    NONE = 0
    LENGTH = 1
    PROBABILITY = 2
    LIKENESS = 3
    LEXICOGRAPHIC = 4

VECTOR_LIMIT: int

def union_of(
    states: Integers32, first_bit: list[int], chance: list[float], ordering: Ordering
) -> float: ...
def list_patterns(plant: Plant, supplier: Integers, count: Integers) -> Integers: ...
