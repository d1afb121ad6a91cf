from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .design cimport Engine
from .rsdp cimport Union


cdef class Patterns(Engine):
    # A pattern is held as the step that it asks of each line.
    cdef vector[int] found          # pattern after pattern, in lexicographic order
    cdef int size
    cdef vector[int] _chosen
    cdef vector[int64_t] _rest      # what the lines from each one on can make together
    cdef Union _union

    cdef int find(self, int64_t units) except -1 nogil
    cdef int _extend(self, int line, int64_t wanted, int64_t least_gap) except -1 nogil
    cdef int _record(self) except -1 nogil
