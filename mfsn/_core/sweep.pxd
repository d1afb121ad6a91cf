cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from .moves cimport Moves


@cython.final
cdef class Sweep(Moves):
    cdef const unsigned char* pinned        # lines that take small moves only, or NULL
    cdef int64_t _headroom                  # how much the lines in focus may grow
    cdef vector[pair[double, int]] _order   # a sort key, and a line
    cdef vector[PyObject*] _outlooks        # one for each depth of the halving
    cdef list _owned                        # keeps those alive

    cdef int run(self) except -1 nogil
    cdef int _halve(self, int first, int end, int depth) except -1 nogil
    cdef bint _visit_pair(self, int one, int other, int depth) except -1 nogil
    cdef int _narrow(self, int depth, int first, int end, int out, int out_end) except -1 nogil
