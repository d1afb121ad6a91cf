cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .line cimport Line, Step
from .parallel cimport Watch
from .plant cimport Plant


cdef struct Chances:
    double met      # reliability
    double missed   # unreliability


@cython.final
cdef class Design:
    # One design, unpacked for the engines. Station arrays run line by line.
    cdef Plant plant
    cdef Watch watch
    cdef vector[int] offer
    cdef vector[int] count
    cdef vector[double] rate
    cdef vector[int64_t] top        # of each line
    cdef int64_t capacity           # the sum of those
    cdef double ticks               # its cost
    cdef bint within_stock
    cdef vector[Step] steps         # of all lines, once `build_steps` has run
    cdef vector[int] first_step     # of each line, and then the number of steps
    cdef Line line                  # the one that was built last
    cdef vector[int] _bought

    cdef int read(self, const int64_t* supplier, const int64_t* count) except -1 nogil
    cdef const Step* build_line(self, int line) except NULL nogil
    cdef int build_steps(self) except -1 nogil


cdef class Engine:
    # A way to the reliability of a design that has been read.
    cdef Design design

    cdef int measure(self, Chances* chances) except -1 nogil
