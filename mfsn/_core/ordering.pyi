from enum import IntEnum

class Ordering(IntEnum):
    NONE = 0
    LENGTH = 1
    PROBABILITY = 2
    LIKENESS = 3
    LEXICOGRAPHIC = 4
