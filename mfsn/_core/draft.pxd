cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .line cimport Line
from .outlook cimport Outlook
from .plant cimport Plant
from .rng cimport Rng


cdef struct Aim:
    # What `Draft.refit` optimises.
    int64_t output      # the line's size
    double miss_price   # money for a unit of the chance of missing the demand
    double yield_price  # the share of the upstream machines' cost that a better yield saves
    double noise        # relative, on prices


@cython.final
cdef class Draft:
    # One line that a search is changing. `rate` always fits `offer`. The moves take `left`:
    # for each offer, the stock that this line may use.
    cdef Plant plant
    cdef vector[int] offer
    cdef vector[int] count
    cdef vector[double] rate
    cdef Line output            # valid after `build`

    cdef void read(self, const int* offer, const int* count) noexcept nogil
    cdef void copy(self, Draft other) noexcept nogil
    cdef bint same_as(self, Draft other) noexcept nogil
    cdef int build(self) except -1 nogil
    cdef int64_t top(self) noexcept nogil
    cdef double cost(self) noexcept nogil
    cdef void switch(self, int process, int offer, Rng* rng) noexcept nogil
    cdef void shrink(self, double share) noexcept nogil
    cdef bint nudge(self, int process, const int* left, Rng* rng) noexcept nogil
    cdef int refit(
        self, Aim aim, bint everywhere, Outlook outlook, const int* left, Rng* rng
    ) except -1 nogil
    cdef int _refit_station(
        self, int process, Aim aim, double upstream, Outlook outlook, const int* left, Rng* rng
    ) except -1 nogil
    cdef double _loss(
        self, int offer, int count, double rate, int64_t size, Outlook outlook
    ) except -1 nogil
