cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .harvest cimport Harvest
from .parallel cimport Watch
from .partial cimport Partial
from .plant cimport Plant, Tail
from .prospects cimport Prospects
from .stairs cimport Stair, Term

cdef enum:
    VIEWS = 1 << 16  # the table's columns, to the power of the other lines, may not exceed it


cdef struct Range:
    # Of a line's final excess, in columns of the table. A box is a Range for each line.
    int low
    int high


cdef struct View:
    # The demand that is left for the branching line, if the others have some budgets.
    int64_t stamp
    double least_wanted         # below this output, there is no chance at all
    size_t first                # of its terms
    size_t end


@cython.final
cdef class Bound:
    cdef Plant _plant
    cdef Prospects _table
    cdef Watch _watch
    cdef vector[void*] _lines       # each a Partial, which the owner keeps alive
    cdef double _floor              # the cost of a design with no excess
    cdef double _low                # the band of total excess that is being proven
    cdef double _high
    cdef double _per_limit
    cdef vector[double] _limits     # by total excess: a design must miss less often than this
    # The choice that is being tried:
    cdef int _line
    cdef int _count
    cdef bint _ideal                # the station is taken never to fail
    cdef double _excess             # of that line, with it
    cdef const Tail* _tails
    cdef Range* _hull               # of the budgets at which it may still win
    cdef bint _alive                # whether there are any
    cdef int _enough                # boxes this small join the hull unsplit, once there is one
    cdef vector[Range] _boxes       # a stack
    # Views are kept while the other lines stay as they are:
    cdef int64_t _stamp
    cdef vector[View] _views
    cdef vector[Term] _terms
    # Scratch:
    cdef vector[Range] _unused_hull
    cdef vector[Term] _wanted
    cdef vector[Term] _scratch
    cdef vector[Stair] _open
    cdef vector[Stair] _whole

    cdef int set_limits(self, Harvest harvest) except -1 nogil
    cdef void turn_to(self, int line) noexcept nogil
    cdef bint may_win(self, int offer, int count, const Range* box, Range* hull) except -1 nogil
    cdef bint more_may_win(self, int offer, int count, const Range* box) except -1 nogil
    cdef void _fill_limits(self, Harvest harvest, int first, int last) noexcept nogil
    cdef int _explore(self, Range* box, double miss) except -1 nogil
    cdef void _join_hull(self, const Range* box) noexcept nogil
    cdef bint _tighten(self, Range* box) noexcept nogil
    cdef double _limit(self, const Range* box) noexcept nogil
    cdef double _least_miss(self, const Range* box, double limit) except -1 nogil
    cdef const View* _view(self, const Range* box) except NULL nogil
    cdef int64_t _add_line(self, int line, int column) except -1 nogil
