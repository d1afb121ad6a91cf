"""Reliability as the chance that the lines' outputs add up to the demand.

The lines are summed in two halves, which are then joined. Nothing is subtracted.
"""

cimport cython

from .design cimport Design
from .line cimport Step

cdef Step NO_LINE = Step(0, 1.0, 1.0)


@cython.final
cdef class Convolution(Engine):
    def __init__(self, Design design):
        Engine.__init__(self, design)
        self._first = Total(design.watch)
        self._second = Total(design.watch)

    cdef int measure(self, Chances* chances) except -1 nogil:
        cdef int lines = self.design.plant.lines
        self._sum_lines(self._first, 0, lines // 2)
        self._sum_lines(self._second, lines // 2, lines)
        if self._first.dense and not self._second.dense:
            self._join(self._second, self._first, chances)
        else:
            self._join(self._first, self._second, chances)
        # The smaller sum is the more precise one, and the two must agree.
        if chances.met < chances.missed:
            chances.missed = 1.0 - chances.met
        else:
            chances.met = 1.0 - chances.missed
        return 0

    cdef int _sum_lines(self, Total total, int first, int end) except -1 nogil:
        cdef int64_t low = self.design.plant.base - self.design.capacity
        cdef int line, size
        cdef const Step* steps
        if first == end:
            return total.begin(&NO_LINE, 1)
        for line in range(first, end):
            steps = &self.design.steps[self.design.first_step[line]]
            size = self.design.first_step[line + 1] - self.design.first_step[line]
            low += self.design.top[line]  # below it, all other lines together cannot help
            if line == first:
                total.begin(steps, size)
            else:
                total.add(steps, size, low, self.design.plant.peak)
        return 0

    cdef int _join(self, Total outer, Total inner, Chances* chances) except -1 nogil:
        cdef int64_t entry
        cdef size_t level
        cdef double met = inner.safe, missed = inner.lost, weight
        cdef Chances here
        if <int64_t>self._beyond.size() <= inner.size:
            self._beyond.resize(inner.size + 1)
        for entry in range(inner.size):
            self._beyond[entry].missed = missed
            self._beyond[inner.size - entry].met = met
            missed += mass_at(inner, entry)
            met += mass_at(inner, inner.size - 1 - entry)
        self._beyond[inner.size].missed = missed
        self._beyond[0].met = met

        chances[0] = Chances(0.0, 0.0)
        for level in range(self.design.plant.levels.size()):
            here = self._at_level(outer, inner, self.design.plant.levels[level].units)
            weight = self.design.plant.levels[level].weight
            chances.met += weight * here.met
            chances.missed += weight * here.missed
            self.design.watch.tick(2 * (outer.size + inner.size))
        return 0

    cdef Chances _at_level(self, Total outer, Total inner, int64_t units) noexcept nogil:
        cdef Chances chances = Chances(outer.safe, outer.lost)
        cdef int64_t entry, wanted, enough = inner.size
        for entry in range(outer.size):
            wanted = units - (outer.start + entry if outer.dense else outer.atoms[entry].output)
            if inner.dense:
                enough = min(max(wanted - inner.start, 0), inner.size)
            else:
                while enough > 0 and inner.atoms[enough - 1].output >= wanted:
                    enough -= 1
            chances.met += mass_at(outer, entry) * self._beyond[enough].met
            chances.missed += mass_at(outer, entry) * self._beyond[enough].missed
        return chances


cdef inline double mass_at(Total total, int64_t entry) noexcept nogil:
    return total.cells[entry] if total.dense else total.atoms[entry].mass
