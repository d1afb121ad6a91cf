# The Pareto front of cost and log-odds of failure. The searches, the proofs and the studies all
# decide dominance here.
#
# Needs nothing from its siblings.

cimport cython
from libc.math cimport INFINITY, nextafter
from libc.string cimport memcpy
from libcpp.vector cimport vector

# NumPy is imported where it is used, since the command line loads this module before it needs it.

# Log-odds closer than this are equal. Rounding differs with the order of the lines, and must not
# put two designs on the front that are equally reliable.
EQUAL_LOG_ODDS = 1e-12


@cython.final
cdef class Front:
    def __init__(self, size_t design_size, bounds):
        """`bounds` holds `budget`, `most_log_odds`, `least_log_odds` and `least_gain`."""
        self.design_size = design_size
        self.budget, self.most_log_odds, self.least_log_odds, self.least_gain = bounds

    cdef int reset(self, const vector[FrontPoint]& known) except -1 nogil:
        self.points.assign(known.const_begin(), known.const_end())
        self.designs.clear()
        self._free.clear()
        return 0

    cdef double to_beat(self, double cost) noexcept nogil:
        """Return the log-odds that a design of this cost must be below to enter the front."""
        cdef size_t after = self._after(cost)
        if cost > self.budget:
            return -INFINITY
        if after == 0:
            return self.most_log_odds
        cdef FrontPoint cheaper = self.points[after - 1]
        if cheaper.log_odds <= self.least_log_odds and cheaper.cost < cost:
            return -INFINITY
        return cheaper.log_odds - self.least_gain

    cdef double highest_wanted_cost(self, double log_odds) noexcept nogil:
        """Return the cost above which no design with this log-odds can enter the front."""
        cdef size_t middle, first = 0, end = self.points.size()
        if log_odds >= self.most_log_odds:
            return -INFINITY
        while first < end:
            middle = (first + end) // 2
            if log_odds < self.points[middle].log_odds - self.least_gain:
                first = middle + 1
            else:
                end = middle
        if first < self.points.size():
            return min(self.budget, nextafter(self.points[first].cost, -INFINITY))
        return min(self.budget, self.points.back().cost) if self.is_complete() else self.budget

    cdef bint is_complete(self) noexcept nogil:
        return not self.points.empty() and self.points.back().log_odds <= self.least_log_odds

    cdef int* add(self, double cost, double log_odds) except NULL nogil:
        """Insert a point that passes `to_beat`, and remove the points that it dominates.

        Returns the row into which the caller must write the point's design.
        """
        cdef size_t index, first = self._after(cost), end = first
        cdef int row
        if first > 0 and self.points[first - 1].cost == cost:
            first -= 1
        while end < self.points.size() and (
            log_odds <= self.least_log_odds
            or self.points[end].log_odds >= log_odds - self.least_gain
        ):
            end += 1
        for index in range(first, end):
            if self.points[index].row >= 0:
                self._free.push_back(self.points[index].row)
        if self._free.empty():
            self._free.push_back(self.designs.size() // self.design_size)
            self.designs.resize(self.designs.size() + self.design_size)
        row = self._free.back()
        self._free.pop_back()
        self.points.erase(self.points.begin() + first, self.points.begin() + end)
        self.points.insert(self.points.begin() + first, FrontPoint(cost, log_odds, row))
        return &self.designs[row * self.design_size]

    cdef int merge(self, const vector[FrontPoint]& points, const vector[int]& rows) except -1 nogil:
        """Add the new designs of another front that improve this one."""
        cdef size_t index, size = self.design_size
        cdef FrontPoint point
        cdef int* place
        for index in range(points.size()):
            point = points[index]
            if point.row >= 0 and point.log_odds < self.to_beat(point.cost):
                place = self.add(point.cost, point.log_odds)
                memcpy(place, &rows[point.row * size], size * sizeof(int))
        return 0

    cdef object new_designs(self):
        """Return the designs that were not known before, and their rows of cost and log-odds."""
        import numpy as np

        cdef size_t row, size = self.design_size
        cdef FrontPoint point
        cdef vector[int] new_rows = [point.row for point in self.points if point.row >= 0]
        table = np.empty((new_rows.size(), size), dtype=np.int32)
        cdef int[:, ::1] rows = table
        for row in range(new_rows.size()):
            memcpy(&rows[row, 0], &self.designs[new_rows[row] * size], size * sizeof(int))
        new = [(point.cost, point.log_odds) for point in self.points if point.row >= 0]
        return table, np.reshape(new, (-1, 2))

    cdef size_t _after(self, double cost) noexcept nogil:
        """Return the number of points that cost this much or less."""
        cdef size_t first = 0, half, left = self.points.size()
        if left == 0:
            return 0
        while left > 1:
            half = left // 2
            first += half if self.points[first + half - 1].cost <= cost else 0
            left -= half
        return first + (self.points[first].cost <= cost)


def undominated(const double[:, ::1] points, Py_ssize_t settled, double least_log_odds):
    """Filter rows of cost and log-odds, of which the first `settled` already form a front.

    The other rows are tried in order. Returns the indices of the rows on the final front, and the
    number of rows that entered it, including those that were displaced later.
    """
    import numpy as np

    cdef Front front = Front(1, (INFINITY, INFINITY, least_log_odds, EQUAL_LOG_ODDS))
    cdef int row, entered = 0
    cdef size_t place
    for row in range(settled):
        front.points.push_back(FrontPoint(points[row, 0], points[row, 1], row))
        front.designs.push_back(row)
    for row in range(settled, points.shape[0]):
        if points[row, 1] < front.to_beat(points[row, 0]):
            front.add(points[row, 0], points[row, 1])[0] = row
            entered += 1
    kept = np.empty(front.points.size(), dtype=np.intp)
    cdef Py_ssize_t[::1] rows = kept
    for place in range(front.points.size()):
        rows[place] = front.designs[front.points[place].row]
    return kept, entered
