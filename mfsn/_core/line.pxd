cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .plant cimport Offer, Plant, Rung, Tail

# A line is two arrays with an entry for each process: `offer`, an index into `Plant.offers`,
# and `count`. A third, `rate`, is the good product that one working machine supports.


cdef struct Step:
    # One output that a line can have. Its steps rise from 0, and may have no mass.
    int64_t output
    double mass     # Pr(the line makes exactly this)
    double reach    # Pr(it makes at least this)


@cython.final
cdef class Line:
    # The distribution of one line's output, cut off at the peak demand.
    cdef Plant plant
    cdef vector[Step] steps     # the first `size` are valid
    cdef int size
    cdef int stations           # that `build` reads: all, unless a proof has fixed only some
    cdef double negligible      # a search may count rarer events as stopping the line; else 0
    cdef vector[int64_t] _keys
    cdef vector[Rung] _events
    cdef vector[Rung] _untabled

    cdef int build(self, const int* offer, const int* count, const double* rate) except -1 nogil
    cdef const Rung* rungs(self, int offer, int count) except NULL nogil
    cdef void _climb(self, int64_t events, Step step, double reach, int64_t top) noexcept nogil
    cdef const Rung* _fresh_rungs(self, const Offer* terms, int count) except NULL nogil
    cdef int _reserve(self, size_t events) except -1 nogil


cdef void fill_rates(Plant plant, const int* offer, double* rate) noexcept nogil
cdef int64_t top_output(
    Plant plant, const int* count, const double* rate, int stations
) noexcept nogil
cdef bint chances_of(
    Plant plant, const int* offer, const int* count, const double* rate,
    const int64_t* wanted, Tail* chances, int size,
) noexcept nogil


cdef inline int64_t output_of(int machines, double rate, int64_t most) noexcept nogil:
    """Whole products that so many working machines support, up to `most`."""
    return <int64_t>min(machines * rate, <double>most)
