from libc.stdint cimport int64_t
from libcpp.atomic cimport atomic


cdef class Team:
    # What the threads of one `run_items` call share.
    cdef Py_ssize_t items
    cdef Py_ssize_t batch               # items that a thread claims at once
    cdef atomic[Py_ssize_t] unclaimed   # the first item that no thread has taken
    cdef atomic[int] busy               # threads that may still hold items
    cdef atomic[int] failed
    cdef object error                   # the first exception of any thread
    cdef object poll                    # called now and then by the leader; it may raise


cdef class Watch:
    # Lets a long kernel be stopped. Kernels report their work, in units of about a nanosecond.
    cdef Team team
    cdef bint leads                     # on the caller's thread, the one that can hear signals
    cdef int64_t work                   # since the last check

    cdef int tick(self, int64_t work) except -1 nogil
    cdef int check(self) except -1


cdef class Worker:
    # One thread's buffers. An item's outcome must not depend on which worker runs it.
    cdef Watch watch

    cdef int run(self, Py_ssize_t item) except -1 nogil


cdef int team_size(int threads, Py_ssize_t items) noexcept
cdef int run_items(list workers, Py_ssize_t items, object poll) except -1
