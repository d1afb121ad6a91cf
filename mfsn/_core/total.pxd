cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from .line cimport Step
from .parallel cimport Watch
from .simd cimport Tap


cdef struct Atom:
    int64_t output
    double mass


cdef struct Shift:
    # One step of the line that is being added, and the entries that it keeps inside the window.
    int64_t output
    double mass
    int64_t first
    int64_t end


@cython.final
cdef class Total:
    # The distribution of the summed output of some lines, kept only for the window of sums that
    # can still decide the outcome. It is a sorted list of atoms while those are few, and an array
    # with a cell for each sum after that.
    cdef Watch watch
    cdef double lost                # mass below the window: sure to miss the demand
    cdef double safe                # mass above it: sure to meet the demand
    cdef double negligible          # mass that each line, and each end of the array, may shed
    cdef double dropped             # all that was shed
    cdef bint dense
    cdef int64_t size               # valid atoms or cells
    cdef vector[Atom] atoms
    cdef double* cells              # inside `_cells`, with BLOCK zeros on each side
    cdef int64_t start              # the output of the first cell
    cdef vector[double] _cells
    cdef vector[double] _next_cells
    cdef vector[Atom] _next_atoms
    cdef vector[Shift] _shifts
    cdef vector[int64_t] _run_ends
    cdef vector[Tap] _taps

    cdef int begin(self, const Step* steps, int size) except -1 nogil
    cdef int add(self, const Step* steps, int size, int64_t low, int64_t high) except -1 nogil
    cdef int64_t output_at(self, int64_t entry) noexcept nogil
    cdef int64_t entries_below(self, int64_t output) noexcept nogil
    cdef double mass_between(self, int64_t first, int64_t end) noexcept nogil
    cdef int64_t _cut(self, const Step* steps, int size, int64_t low, int64_t high) except -1 nogil
    cdef int _merge(self, int64_t pairs) except -1 nogil
    cdef int _spread(self, int64_t start, int64_t size) except -1 nogil
    cdef int _scatter(self, double* cells, int64_t start, int64_t size) except -1 nogil
    cdef int _mix(self, double* cells, int64_t start, int64_t size) except -1 nogil
    cdef void _trim(self) noexcept nogil
