# The driver for kernels that search, on threads, for designs that improve a front.
#
# Needs Front from front.pxi; Team, Worker from parallel.pxi.

from libc.stdint cimport int64_t


cdef class FrontWorker(Worker):
    cdef int run(self, Py_ssize_t item) except -1 nogil:
        self.front.reset(self.fronts.known)
        self.search(item)
        self.fronts.points[item].swap(self.front.points)
        self.fronts.designs[item].swap(self.front.designs)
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
            worker.front, worker.fronts = Front(design_size, bounds), &self._fronts
        return 0

    cdef int run(self, Py_ssize_t items) except -1:
        """Search all items, and merge the designs that they find in the order of the items.

        Items of one call do not see each other's designs, so the number of threads cannot change
        the result. A later call starts from the merged front.
        """
        cdef size_t index
        self._fronts.known = self._best.points
        for index in range(self._fronts.known.size()):
            self._fronts.known[index].row = -1
        self._fronts.points.resize(items)
        self._fronts.designs.resize(items)
        Team.run(self, items)
        for index in range(<size_t>items):
            self._best.merge(self._fronts.points[index], self._fronts.designs[index])
        return 0

    cdef tuple found(self):
        """Return the new designs, their rows of cost and log-odds, and the evaluation count."""
        cdef int64_t evaluations = 0
        for worker in self.workers:
            evaluations += (<FrontWorker>worker).evaluations
        return *self._best.new_designs(), evaluations
