cimport cython
from libc.stdint cimport int64_t
from libcpp.atomic cimport atomic
from libcpp.vector cimport vector


cdef class WorkQueue:
    # The state that the threads of one call of `Team.run` share.
    cdef Py_ssize_t items
    cdef Py_ssize_t batch              # items that a thread claims at once
    cdef atomic[Py_ssize_t] unclaimed  # the first item that no thread has taken
    cdef atomic[int] failed
    cdef object error                  # the first exception of any thread
    cdef object poll                   # called now and then by the leader; it may raise

    cdef int fail(self, error) noexcept


cdef class Watch:
    # Lets a long kernel be stopped. Kernels report their work, in units of about a nanosecond.
    cdef WorkQueue queue
    cdef bint leads    # true on the caller's thread, which alone gets signals
    cdef int64_t work  # the work reported since the last check

    cdef int tick(self, int64_t work) except -1 nogil
    cdef int check(self) except -1


cdef class Worker:
    # One thread's buffers. An item's outcome must not depend on which worker runs it.
    cdef Watch watch

    cdef int run(self, Py_ssize_t item) except -1 nogil


cdef class Team:
    # The one driver of every kernel that can be interrupted, or that runs on threads.
    cdef list workers  # one for each thread
    cdef object poll

    cdef int run(self, Py_ssize_t items) except -1


cdef inline int too_large() except -1 with gil:
    """Kernels refuse work past a limit with this error. Python puts the refusal into words."""
    raise OverflowError


cdef extern from "simd.h" namespace "mfsn" nogil:
    const int BLOCK

    cdef struct Tap:
        int64_t offset
        double weight


# Sets out[x] to the sum of weight * source[x + offset] over the taps, whose offsets must rise. The
# source is zero outside first .. end-1, and must hold BLOCK such zeros on each side. Up to BLOCK
# cells past `size` are written. `out` may be the source itself if no offset is negative.
cdef void mix(
    double* out, int64_t size, const double* source, int64_t first, int64_t end,
    const Tap* taps, int count,
) noexcept nogil

# Sorts keys into rising order. They must be distinct.
cdef void sort_keys(int64_t* keys, int64_t size) noexcept nogil

# The instructions in use: 0 for portable ones, 1 for AVX2 and 2 for AVX-512.
cdef int simd_level() noexcept nogil


cdef enum:
    # The rows of the evaluator's figures.
    COST, RELIABILITY, UNRELIABILITY, WITHIN_STOCK, CAPACITY, OVERRUN, INVESTMENT, FIGURES


cdef struct FrontPoint:
    double cost      # in ticks, the unit of money that plant/kernel.pxd defines
    double log_odds  # the logarithm of the odds against meeting the demand
    int row          # its design's row in `Front.designs`, or -1 if it was known before


@cython.final
cdef class Front:
    # A Pareto front. Its points are sorted by rising cost and falling log-odds.
    cdef vector[FrontPoint] points
    cdef vector[int] designs    # one row for each design; a search stores offers, then counts
    cdef size_t design_size     # the length of one row of `designs`
    cdef double budget
    cdef double most_log_odds
    cdef double least_log_odds  # once a point reaches this, no more expensive design may enter
    cdef double least_gain      # the smallest drop in log-odds that counts as an improvement
    cdef vector[int] _free

    cdef int reset(self, const vector[FrontPoint]& known) except -1 nogil
    cdef double to_beat(self, double cost) noexcept nogil
    cdef double highest_wanted_cost(self, double log_odds) noexcept nogil
    cdef bint is_complete(self) noexcept nogil
    cdef int* add(self, double cost, double log_odds) except NULL nogil
    cdef int merge(self, const vector[FrontPoint]& points, const vector[int]& rows) except -1 nogil
    cdef object new_designs(self)
    cdef size_t _after(self, double cost) noexcept nogil


cdef struct ItemFronts:
    vector[FrontPoint] known           # the front that every item starts from
    vector[vector[FrontPoint]] points  # the front that each item ends with
    vector[vector[int]] designs        # the designs of each item's front


cdef class FrontWorker(Worker):
    cdef Front front  # `search` adds what it fronts to this
    cdef int64_t evaluations
    cdef ItemFronts* fronts

    cdef int search(self, Py_ssize_t item) except -1 nogil


cdef class FrontTeam(Team):
    # A team of FrontWorkers, which merges their results into one front.
    cdef Front _best
    cdef ItemFronts _fronts

    cdef int start_from(self, const double[:, ::1] front, bounds, size_t design_size) except -1
    cdef tuple found(self)
