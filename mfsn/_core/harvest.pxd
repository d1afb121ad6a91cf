cimport cython
from libcpp.vector cimport vector


cdef struct Point:
    double cost     # in ticks
    double risk     # the logarithm of the odds against meeting the demand
    int slot        # of its design in `Harvest.designs`, or -1 for a point that was known before


@cython.final
cdef class Harvest:
    # A front: points by rising cost and falling risk.
    cdef vector[Point] points
    cdef vector[int] designs    # each slot holds all offers, then all counts
    cdef size_t stations
    cdef double budget
    cdef double most_risk
    cdef double least_risk      # nothing dearer than the first point that reaches it is wanted
    cdef double margin          # the least gain in risk that counts
    cdef vector[int] _free

    cdef int reset(self, const vector[Point]& known) except -1 nogil
    cdef double to_beat(self, double cost) noexcept nogil
    cdef int* add(self, double cost, double risk) except NULL nogil
    cdef int merge(self, const vector[Point]& points, const vector[int]& designs) except -1 nogil
    cdef object new_designs(self)
    cdef size_t _after(self, double cost) noexcept nogil
