from libcpp.vector cimport vector

from .bitset cimport Word
from .parallel cimport Watch


cpdef enum Ordering:
    NONE
    LENGTH
    PROBABILITY
    LIKENESS
    LEXICOGRAPHIC


cdef struct Vectors:
    Word* bits
    int size
    int words
    const double* chance    # of each bit


cdef int find_order(
    Vectors vectors, Ordering ordering, vector[int]& order, Watch watch
) except -1 nogil
