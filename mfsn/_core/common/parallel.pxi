# Runs work items on threads, and lets Ctrl-C reach a running kernel. No other file starts a thread.
#
# Needs nothing from its siblings.

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

import os

cdef extern from *:
    """
    #if defined(__clang__) || !defined(__GNUC__)
    #define MFSN_COMPILER_NAME ""
    #else
    #define MFSN_COMPILER_NAME "GCC "
    #endif
    #ifdef __VERSION__
    #define MFSN_COMPILER MFSN_COMPILER_NAME __VERSION__
    #else
    #define MFSN_COMPILER "MSVC"
    #endif
    """
    const bint MFSN_THREADS
    const bint MFSN_BOUNDS_CHECK
    const char* MFSN_COMPILER
    const char* CYTHON_ABI

cdef extern from "threads.h" namespace "mfsn" nogil:
    cdef cppclass Job:
        int (*work)(void* context, int helper) except -1 nogil
        void* context
        int wanted

    cdef cppclass Pool:
        void offer(Job* job) except +
        void withdraw(Job* job)
        bint wait(Job* job, int milliseconds)

cdef enum:
    # More work between checks means fewer trips for the GIL, and a later answer to Ctrl-C.
    WORK_PER_CHECK = 10_000_000
    MILLISECONDS_PER_CHECK = 10  # while the caller waits for the helpers
    # More claims even out the threads' loads; fewer keep them off each other's cache lines.
    CLAIMS_PER_THREAD = 64

THREADED = MFSN_THREADS
BOUNDS_CHECK = MFSN_BOUNDS_CHECK
COMPILER = MFSN_COMPILER.decode()
CYTHON = ".".join(CYTHON_ABI.decode().split("_")[:2])

cdef Pool* pool = new Pool()


def _renew_pool():
    # A forked child inherits the pool's record of its threads, but not the threads.
    global pool
    pool = new Pool()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_pool)


class Cancelled(Exception):
    """Unwinds a thread after another one has failed. It never reaches the caller."""


cdef class WorkQueue:
    cdef int fail(self, error) noexcept:
        if not self.failed.exchange(1):
            self.error = error
        return 0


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
        cdef int size = max(1, min(threads, items)) if MFSN_THREADS else 1
        self.workers, self.poll = [worker_type(*arguments) for _ in range(size)], poll

    cdef int run(self, Py_ssize_t items) except -1:
        """Run items 0 .. items-1, each on some worker, and raise the first error of any."""
        cdef list workers = self.workers
        cdef int index, size = len(workers)
        cdef WorkQueue queue = WorkQueue()
        cdef Job job
        queue.items, queue.poll = items, self.poll
        queue.batch = max(1, items // (size * CLAIMS_PER_THREAD))
        for index in range(size):
            (<Worker>workers[index]).watch.queue = queue
            (<Worker>workers[index]).watch.leads = index == 0
        job.work, job.context, job.wanted = run_worker, <void*>workers, size - 1
        if size > 1:
            pool.offer(&job)
        run_worker(<void*>workers, 0)
        if size > 1:
            await_helpers(&job, (<Worker>workers[0]).watch)
        error, queue.error, queue.poll = queue.error, None, None
        if error is not None:
            raise error
        return 0


cdef int run_worker(void* workers, int index) except -1 with gil:
    """It raises nothing, because a helper has no caller to raise to. Errors go to the queue."""
    cdef Worker worker = (<list>workers)[index]
    try:
        with nogil:
            drain(worker, worker.watch.queue)
    except BaseException as error:
        worker.watch.queue.fail(error)
    return 0


cdef int drain(Worker worker, WorkQueue queue) except -1 nogil:
    cdef Py_ssize_t first, item
    while not queue.failed.load():
        first = queue.unclaimed.fetch_add(queue.batch)
        if first >= queue.items:
            break
        for item in range(first, min(first + queue.batch, queue.items)):
            worker.run(item)
    return 0


cdef int await_helpers(Job* job, Watch watch) except -1:
    """Wait until no helper is at work, and keep answering signals meanwhile."""
    cdef bint finished = False
    while not finished:
        with nogil:
            pool.withdraw(job)
            finished = pool.wait(job, MILLISECONDS_PER_CHECK)
        try:
            if not finished:
                watch.check()
        except BaseException as error:
            watch.queue.fail(error)
    return 0
