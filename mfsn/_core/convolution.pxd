from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .design cimport Chances, Engine
from .total cimport Total


cdef class Convolution(Engine):
    cdef Total _first
    cdef Total _second
    cdef vector[Chances] _beyond    # for each entry of one half: its mass from there on, and below

    cdef int _sum_lines(self, Total total, int first, int end) except -1 nogil
    cdef int _join(self, Total outer, Total inner, Chances* chances) except -1 nogil
    cdef Chances _at_level(self, Total outer, Total inner, int64_t units) noexcept nogil
