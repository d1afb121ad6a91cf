cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from .passage cimport Span
from .plant cimport Plant, Tail
from .stairs cimport Stair


cdef struct Edge:
    double flow     # up to this flow,
    double fail     # this is the least chance of falling short


cdef struct Scale:
    # How the flows out of one process are laid out in rows.
    double factor   # brings the least flow that matters to 1
    int last_row    # higher flows count as this one


@cython.final
cdef class Prospects:
    # The least chance that a line's open processes fall short of a flow out of the last of them,
    # on a budget. "Level" is their number. Budgets count only the excess over the cheapest
    # conceivable station at each, and column b allows less than (b + 1) * width.
    cdef Plant plant
    cdef vector[int] order              # in which the processes are fixed
    cdef vector[int] place              # of each process in that order
    cdef double width
    cdef int columns
    cdef int rows                       # of flows; each is scored at its lower end
    cdef int _shift                     # a scaled flow's row is its leading bits,
    cdef int64_t _first_key             # less this
    cdef vector[Scale] scales           # for each level
    cdef vector[double] fail            # [level][row][column]
    cdef vector[int] least_column       # [level][row]: below it, the flow cannot be made at all
    cdef vector[vector[Edge]] edges     # [level][column]: the same table, as steps in the flow
    cdef vector[Span] yields
    cdef vector[int] fewest             # machines of each offer that a station can work with,
    cdef vector[int] most               # and that it can afford
    cdef vector[double] _price          # of each offer,
    cdef vector[double] _cheapest       # and of the cheapest station for its process
    cdef vector[size_t] _first_tail
    cdef vector[Tail] _tails

    cdef double excess(self, int offer, int count) noexcept nogil
    cdef double flow_at(self, Scale scale, int row) noexcept nogil
    cdef const Tail* tails(self, int offer, int count) noexcept nogil
    cdef int law(
        self, int level, int column, double flow, vector[Stair]& stairs
    ) except -1 nogil


cdef inline int row_of(Prospects prospects, Scale scale, double flow) noexcept nogil:
    """The bits of a positive float rise with its logarithm, and dropping some rounds it down."""
    cdef int64_t bits
    flow *= scale.factor
    memcpy(&bits, &flow, sizeof(bits))
    return min(max((bits >> prospects._shift) - prospects._first_key, 0), scale.last_row)


cdef inline double kinder(double load) noexcept nogil:
    """A load, lowered by more than the tie rule and all rounding can add up to."""
    return load * (1 - 1e-11)
