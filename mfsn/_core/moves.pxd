from libc.stdint cimport int64_t

from .board cimport Board, State
from .draft cimport Aim, Draft
from .outlook cimport Outlook
from .rng cimport Rng


cdef class Moves(Board):
    # Each move takes the outlook for its lines, and leaves the board whole and `state` current.
    cdef const int* donor_offer     # a second design, whose lines may be copied
    cdef const int* donor_count
    cdef Rng rng
    cdef State state
    cdef Draft _trial
    cdef Draft _partner
    cdef Draft _leap
    cdef Draft _old_giver
    cdef Draft _old_taker
    cdef Outlook _for_one           # of a pair of lines, given the other
    cdef Outlook _for_other

    cdef double effort(self, int index) noexcept nogil
    cdef int improve_line(
        self, Outlook outlook, int index, bint leaps, int64_t wanted
    ) except -1 nogil
    cdef int trade(self, Outlook outlook, int first, int second) except -1 nogil
    cdef int shift(self, Outlook outlook, int giver, int taker) except -1 nogil
    cdef double _bar(self, double energy) noexcept nogil
    cdef int _walk(self, Outlook outlook, Draft line, State* state, double moves) except -1 nogil
    cdef int _try_leap(self, Outlook outlook, Draft line, int64_t wanted) except -1 nogil
    cdef int _propose_leap(self, Outlook outlook, Draft line, int64_t wanted) except -1 nogil
    cdef Aim _aim(self, Outlook outlook, int64_t output) noexcept nogil
    cdef int _trade(self, Outlook outlook, Draft one, Draft other, double moves) except -1 nogil
    cdef bint _propose_trade(self, Draft one, Draft other) noexcept nogil
    cdef double _guess_energy(self, double old_miss) noexcept nogil
