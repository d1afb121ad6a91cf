cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .line cimport Line
from .plant cimport Plant
from .simd cimport Tap


@cython.final
cdef class Outlook:
    # For some lines in focus: the chance of missing the demand, given their total output, with
    # all other lines as they are. It never rises with the output. It is kept on a grid, which is
    # exact if `grid` is 1 and interpolated otherwise. Past `span`, more output earns nothing.
    cdef int64_t grid
    cdef double per_unit        # 1 / grid
    cdef int64_t span
    cdef double others_supply   # halfway between the other lines' full output and their mean
    cdef vector[double] cells   # valid up to the cell after that of `span`
    cdef vector[double] _next
    cdef vector[Tap] _taps

    cdef int for_all(self, Plant plant) except -1 nogil
    cdef int copy(self, Outlook wider) except -1 nogil
    cdef int fix_line(self, Line line, int64_t span) except -1 nogil
    cdef int beside(self, Outlook wider, Line line) except -1 nogil
    cdef int64_t least_output_like(self, int64_t output) noexcept nogil


cdef inline double miss_at(Outlook outlook, int64_t output) noexcept nogil:
    if outlook.grid == 1:
        return outlook.cells[min(output, outlook.span)]
    cdef double place = min(output, outlook.span) * outlook.per_unit
    cdef int64_t cell = <int64_t>place
    return outlook.cells[cell] * (1 - (place - cell)) + outlook.cells[cell + 1] * (place - cell)


cdef inline double expected_miss(Outlook outlook, Line line) noexcept nogil:
    cdef double miss = 0.0
    cdef int k
    for k in range(line.size):
        miss += line.steps[k].mass * miss_at(outlook, line.steps[k].output)
    return miss
