# The driver for kernels that search, on threads, for designs that improve a front.

from libc.stdint cimport int64_t


cdef class FrontWorker(Worker):
    cdef int run(self, Py_ssize_t item) except -1 nogil:
        self.front.reset(self.finds.known)
        self.search(item)
        self.finds.points[item].swap(self.front.points)
        self.finds.designs[item].swap(self.front.designs)
        return 0

    cdef int search(self, Py_ssize_t item) except -1 nogil:
        with gil:
            raise NotImplementedError


cdef class FrontTeam(Team):
    cdef int start_from(self, const double[:, ::1] front, bounds, size_t design_size) except -1:
        """Set the front to improve: rows of cost in ticks and log-odds, and a Front's bounds."""
        cdef FrontWorker worker
        self._best = Front(design_size, bounds)
        for row in range(front.shape[0]):
            self._best.points.push_back(FrontPoint(front[row, 0], front[row, 1], -1))
        for worker in self.workers:
            worker.front, worker.finds = Front(design_size, bounds), &self._finds
        return 0

    cdef int run(self, Py_ssize_t items) except -1:
        """Items of one call do not see each other's finds, so the threads cannot change the result.

        The finds are merged in the order of the items, and a later call starts from them.
        """
        cdef size_t index
        self._finds.known = self._best.points
        for index in range(self._finds.known.size()):
            self._finds.known[index].row = -1
        self._finds.points.resize(items)
        self._finds.designs.resize(items)
        Team.run(self, items)
        for index in range(<size_t>items):
            self._best.merge(self._finds.points[index], self._finds.designs[index])
        return 0

    cdef tuple found(self):
        """The new designs of the front, their rows of cost and log-odds, and the evaluations."""
        cdef int64_t evaluations = 0
        for worker in self.workers:
            evaluations += (<FrontWorker>worker).evaluations
        return *self._best.new_designs(), evaluations
