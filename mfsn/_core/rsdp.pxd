cimport cython
from libcpp.vector cimport vector

from .bitset cimport Word
from .ordering cimport Ordering
from .parallel cimport Watch


cdef enum:
    # RSDP's time grows faster than the square of the number of vectors. See docs/performance.md.
    MOST_VECTORS = 20_000


@cython.final
cdef class Union:
    # Component i owns bits first_bit[i] .. first_bit[i+1]-1. Its bit s has the chance
    # Pr(X_i > s | X_i >= s), so a vector's chance is the product over its bits.
    cdef Watch watch
    cdef vector[int] first_bit
    cdef vector[double] chance
    cdef int _words
    cdef Word* _stack       # the vectors of each level of the recursion, one level after another
    cdef size_t _stack_size
    cdef vector[Word] _loaded
    cdef vector[Word] _masks
    cdef vector[int] _order

    cdef double probability(
        self, const int* states, int size, bint minimal, Ordering ordering
    ) except -1 nogil
    cdef int _load(self, const int* states, int size) except -1 nogil
    cdef int _drop_needless(self, int size) except -1 nogil
    cdef int _reserve(self, int size) except -1 nogil
    cdef double _union(self, Word* vectors, int size) except -1 nogil
    cdef int _split_off_lone(self, Word* vectors, int size, double* none) noexcept nogil
