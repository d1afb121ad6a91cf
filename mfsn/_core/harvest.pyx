"""The designs that a kernel comes across and that beat the known front."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

import numpy as np


@cython.final
cdef class Harvest:
    def __init__(
        self, size_t stations, double budget, double most_risk, double least_risk, double margin
    ):
        self.stations, self.budget, self.margin = stations, budget, margin
        self.most_risk, self.least_risk = most_risk, least_risk

    cdef int reset(self, const vector[Point]& known) except -1 nogil:
        self.points.assign(known.const_begin(), known.const_end())
        self.designs.clear()
        self._free.clear()
        return 0

    cdef double to_beat(self, double cost) noexcept nogil:
        """A design at this cost is wanted if its risk is lower than this."""
        cdef size_t after = self._after(cost)
        if cost > self.budget:
            return -INFINITY
        if after == 0:
            return self.most_risk
        if self.points[after - 1].risk <= self.least_risk and self.points[after - 1].cost < cost:
            return -INFINITY
        return self.points[after - 1].risk - self.margin

    cdef int* add(self, double cost, double risk) except NULL nogil:
        """Enter a wanted point, and give the place to write its design to."""
        cdef size_t index, first = self._after(cost), end = first
        cdef int slot
        if first > 0 and self.points[first - 1].cost == cost:
            first -= 1
        while end < self.points.size() and (
            risk <= self.least_risk or self.points[end].risk >= risk - self.margin
        ):
            end += 1
        for index in range(first, end):
            if self.points[index].slot >= 0:
                self._free.push_back(self.points[index].slot)
        if self._free.empty():
            self._free.push_back(self.designs.size() // (2 * self.stations))
            self.designs.resize(self.designs.size() + 2 * self.stations)
        slot = self._free.back()
        self._free.pop_back()
        self.points.erase(self.points.begin() + first, self.points.begin() + end)
        self.points.insert(self.points.begin() + first, Point(cost, risk, slot))
        return &self.designs[slot * 2 * self.stations]

    cdef int merge(self, const vector[Point]& points, const vector[int]& designs) except -1 nogil:
        """Take what is wanted of another harvest."""
        cdef size_t index, size = 2 * self.stations
        cdef Point point
        cdef int* place
        for index in range(points.size()):
            point = points[index]
            if point.slot >= 0 and point.risk < self.to_beat(point.cost):
                place = self.add(point.cost, point.risk)
                memcpy(place, &designs[point.slot * size], size * sizeof(int))
        return 0

    cdef object new_designs(self):
        """The designs and the risks of the points that were not known before."""
        cdef size_t row, size = 2 * self.stations
        cdef Point point
        cdef vector[int] slots = [point.slot for point in self.points if point.slot >= 0]
        table = np.empty((slots.size(), size), dtype=np.int32)
        cdef int[:, ::1] rows = table
        for row in range(slots.size()):
            memcpy(&rows[row, 0], &self.designs[slots[row] * size], size * sizeof(int))
        return table, np.array([point.risk for point in self.points if point.slot >= 0])

    cdef size_t _after(self, double cost) noexcept nogil:
        """The number of points that cost this or less."""
        cdef size_t first = 0, half, left = self.points.size()
        if left == 0:
            return 0
        while left > 1:
            half = left // 2
            first += half if self.points[first + half - 1].cost <= cost else 0
            left -= half
        return first + (self.points[first].cost <= cost)
