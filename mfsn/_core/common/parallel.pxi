# The one gateway to OpenMP, and the way that Ctrl-C reaches a running kernel.

from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange
from libc.stdint cimport int64_t

import os

cdef extern from *:
    """
    #include <chrono>
    #include <thread>
    #ifdef _OPENMP
    #define MFSN_OPENMP 1
    #else
    #define MFSN_OPENMP 0
    #endif
    #ifndef MFSN_BOUNDS_CHECK
    #define MFSN_BOUNDS_CHECK 0
    #endif
    #if defined(__clang__) || !defined(__GNUC__)
    #define MFSN_COMPILER_NAME ""
    #else
    #define MFSN_COMPILER_NAME "GCC "
    // It wrongly suspects the code by which Cython carries an exception out of a parallel loop.
    #pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
    #endif
    #ifdef __VERSION__
    #define MFSN_COMPILER MFSN_COMPILER_NAME __VERSION__
    #else
    #define MFSN_COMPILER "MSVC"
    #endif
    static void mfsn_nap() { std::this_thread::sleep_for(std::chrono::milliseconds(1)); }
    """
    const bint MFSN_OPENMP
    const bint MFSN_BOUNDS_CHECK
    const char* MFSN_COMPILER
    const char* CYTHON_ABI
    void nap "mfsn_nap"() noexcept nogil
    void give_way "std::this_thread::yield"() noexcept nogil

cdef enum:
    # More work between checks means fewer trips for the GIL, and a later answer to Ctrl-C.
    WORK_PER_CHECK = 10_000_000
    WORK_PER_NAP = 1_000_000
    # The leader stays awake this long for the others, because a nap would outlast most waits.
    SPINS = 20_000
    # More claims even out the threads' loads; fewer keep them off each other's cache lines.
    CLAIMS_PER_THREAD = 64

OPENMP = MFSN_OPENMP
BOUNDS_CHECK = MFSN_BOUNDS_CHECK
COMPILER = MFSN_COMPILER.decode()
CYTHON = ".".join(CYTHON_ABI.decode().split("_")[:2])

cdef bint forked = False


def _note_fork():
    # A forked child inherits OpenMP's record of a thread pool, but not the threads, and would
    # wait for them for ever. So it stays on one thread.
    global forked
    forked = True


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


class Cancelled(Exception):
    """Unwinds a thread after another one has failed. It never reaches the caller."""


cdef class Team:
    pass


cdef class Watch:
    cdef int tick(self, int64_t work) except -1 nogil:
        self.work += work
        if self.work >= WORK_PER_CHECK:
            self.work = 0
            if self.leads or self.team.failed.load():
                with gil:
                    self.check()
        return 0

    cdef int check(self) except -1:
        if self.team.failed.load():
            raise Cancelled
        PyErr_CheckSignals()
        if self.team.poll is not None:
            self.team.poll()
        return 0


cdef class Worker:
    def __cinit__(self):
        self.watch = Watch()

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        with gil:
            raise NotImplementedError


cdef int team_size(int threads, Py_ssize_t items) noexcept:
    """How many workers `run_items` can use."""
    return max(1, min(threads, items)) if MFSN_OPENMP and not forked else 1


cdef int run_items(list workers, Py_ssize_t items, object poll) except -1:
    """Run items 0 .. items-1, each on some worker, and raise the first error of any."""
    cdef int index, size = len(workers)
    cdef Team team = Team()
    team.items = items
    team.batch = max(1, items // (size * CLAIMS_PER_THREAD))
    team.poll = poll
    for index in range(size):
        (<Worker>workers[index]).watch.team = team
        (<Worker>workers[index]).watch.leads = index == 0
    if size == 1:
        serve(workers, 0)
    else:
        for index in prange(size, nogil=True, num_threads=size, schedule="static", chunksize=1):
            serve(workers, index)
    error, team.error, team.poll = team.error, None, None
    if error is not None:
        raise error
    return 0


cdef int serve(list workers, int index) except -1 with gil:
    cdef Worker worker = workers[index]
    cdef Team team = worker.watch.team
    try:
        with nogil:
            drain(worker, team)
            if index == 0:
                await_others(worker.watch, team)
    except BaseException as error:
        if not team.failed.exchange(1):
            team.error = error
    return 0


cdef int drain(Worker worker, Team team) except -1 nogil:
    cdef Py_ssize_t first, item
    team.busy.fetch_add(1)
    while not team.failed.load():
        first = team.unclaimed.fetch_add(team.batch)
        if first >= team.items:
            break
        for item in range(first, min(first + team.batch, team.items)):
            worker.run(item)
    team.busy.fetch_sub(1)
    return 0


cdef int await_others(Watch watch, Team team) except -1 nogil:
    """Keep listening for signals, which OpenMP's own barrier would not."""
    cdef int spins = 0
    while team.busy.load() and not team.failed.load():
        if spins < SPINS:
            spins += 1
            give_way()
        else:
            nap()
            watch.tick(WORK_PER_NAP)
    return 0
