cimport cython
from libcpp.vector cimport vector

from .line cimport Line
from .passage cimport Span
from .prospects cimport Prospects
from .stairs cimport Stair


cdef struct Known:
    # What a line's fixed stations tell.
    double excess       # their cost, over one cheapest machine at each
    double flow         # out of the last open process for each good unit, at least
    vector[Stair] law   # of their output, at the least loads that they can have


@cython.final
cdef class Partial:
    # A line whose stations are fixed one by one, in the table's order.
    cdef int level              # processes still open
    cdef vector[Known] known    # for each level, down to the present one
    # Set by `consider`, for the next station:
    cdef Known trial            # as if it had that supplier, but could not fail and were free
    cdef double machines        # that it must have up for each good unit, at least

    cdef Prospects _table
    cdef Line _line
    cdef vector[Span] _yields
    cdef vector[int] _offer     # these three in the order of fixing
    cdef vector[int] _count
    cdef vector[double] _rate

    cdef int consider(self, int offer) except -1 nogil
    cdef int fix(self, int offer, int count) except -1 nogil
    cdef void reopen(self, int level) noexcept nogil
    cdef double _follow_flow(self, int offer) noexcept nogil
    cdef int _build(self, int stations, vector[Stair]& law) except -1 nogil
