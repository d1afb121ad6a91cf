# Runs work items on threads, and lets Ctrl-C reach a running kernel. No other file uses OpenMP.
#
# Needs nothing from its siblings.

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


cdef class WorkQueue:
    pass


cdef class Watch:
    cdef int tick(self, int64_t work) except -1 nogil:
        self.work += work
        if self.work >= WORK_PER_CHECK:
            self.work = 0
            if self.leads or self.queue.failed.load():
                with gil:
                    self.check()
        return 0

    cdef int check(self) except -1:
        if self.queue.failed.load():
            raise Cancelled
        PyErr_CheckSignals()
        if self.queue.poll is not None:
            self.queue.poll()
        return 0


cdef class Worker:
    def __cinit__(self):
        self.watch = Watch()

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        with gil:
            raise NotImplementedError


cdef class Team:
    def __init__(self, worker_type, tuple arguments, int threads=1, Py_ssize_t items=1, poll=None):
        """Each thread gets its own `worker_type(*arguments)`, but there are no more than `items`.

        `poll`, unless None, is called every few milliseconds, and may raise to end the work.
        """
        cdef int size = max(1, min(threads, items)) if MFSN_OPENMP and not forked else 1
        self.workers, self.poll = [worker_type(*arguments) for _ in range(size)], poll

    cdef int run(self, Py_ssize_t items) except -1:
        """Run items 0 .. items-1, each on some worker, and raise the first error of any."""
        cdef list workers = self.workers
        cdef int index, size = len(workers)
        cdef WorkQueue queue = WorkQueue()
        queue.items, queue.poll = items, self.poll
        queue.batch = max(1, items // (size * CLAIMS_PER_THREAD))
        for index in range(size):
            (<Worker>workers[index]).watch.queue = queue
            (<Worker>workers[index]).watch.leads = index == 0
        if size == 1:
            run_worker(workers, 0)
        else:
            for index in prange(size, nogil=True, num_threads=size, schedule="static", chunksize=1):
                run_worker(workers, index)
        error, queue.error, queue.poll = queue.error, None, None
        if error is not None:
            raise error
        return 0


cdef int run_worker(list workers, int index) except -1 with gil:
    cdef Worker worker = workers[index]
    cdef WorkQueue queue = worker.watch.queue
    try:
        with nogil:
            drain(worker, queue)
            if index == 0:
                await_others(worker.watch, queue)
    except BaseException as error:
        if not queue.failed.exchange(1):
            queue.error = error
    return 0


cdef int drain(Worker worker, WorkQueue queue) except -1 nogil:
    cdef Py_ssize_t first, item
    queue.busy.fetch_add(1)
    while not queue.failed.load():
        first = queue.unclaimed.fetch_add(queue.batch)
        if first >= queue.items:
            break
        for item in range(first, min(first + queue.batch, queue.items)):
            worker.run(item)
    queue.busy.fetch_sub(1)
    return 0


cdef int await_others(Watch watch, WorkQueue queue) except -1 nogil:
    """Keep listening for signals, which OpenMP's own barrier would not."""
    cdef int spins = 0
    while queue.busy.load() and not queue.failed.load():
        if spins < SPINS:
            spins += 1
            give_way()
        else:
            nap()
            watch.tick(WORK_PER_NAP)
    return 0
