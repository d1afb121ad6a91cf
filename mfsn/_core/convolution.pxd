from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .design cimport Chances, Engine
from .total cimport Total


cdef class Convolution(Engine):
    cdef Total _first
    cdef Total _second
    cdef vector[int64_t] _order     # the lines by rising steps, as steps << 32 | line
    cdef vector[Chances] _beyond    # for each entry of one half: its mass from there on, and below

    cdef bint _pair_up(self, Chances* chances) except -1 nogil
    cdef int _convolve(self, Chances* chances) except -1 nogil
    cdef int _sum_all(self, double smaller, Chances* chances) except -1 nogil
    cdef int _sum_lines(self, Total total, int half) except -1 nogil
    cdef int _join(self, Total outer, Total inner, Chances* chances) except -1 nogil
    cdef Chances _at_level(self, Total outer, Total inner, int64_t units) noexcept nogil
