# The paper's method: list the minimal patterns of working machines that meet the demand (its
# d-MCCPs), then find the probability of their union by the recursive sum of disjoint products.
#
# The machines that a line needs change only at its output steps, and grow from step to step. So a
# pattern is a choice of one step for each line. It is minimal when the steps cover the demand, and
# would not if any line went down by one.
#
# Needs Union, MOST_VECTORS from union.pxi.

cimport cython
from libc.stdint cimport INT64_MAX, int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker, too_large
from ..plant.kernel cimport Chances, DesignArrays, EngineKernel, Plant, Step, output_of

import numpy as np


@cython.final
cdef class Patterns(EngineKernel):
    # A pattern is held as the step that it asks of each line.
    cdef vector[int] found          # pattern after pattern, in lexicographic order
    cdef int size
    cdef vector[int] _chosen
    cdef vector[int64_t] _rest      # what the lines from each one on can make together
    cdef Union _union

    def __init__(self, DesignArrays design):
        EngineKernel.__init__(self, design)
        self._chosen.resize(design.plant.lines)
        self._rest.resize(design.plant.lines + 1)
        self._union = Union(design.watch)
        self._union.first_bit.resize(design.plant.lines + 1)

    cdef int measure(self, Chances* chances) except -1 nogil:
        cdef int line, step, bit = 0
        cdef size_t level
        cdef double reach, met = 0.0
        self.design.build_steps()
        # The machines that join at one step only ever appear together, so they share one bit.
        self._union.chance.resize(self.design.first_step.back())
        for line in range(self.design.plant.lines):
            for step in range(self.design.first_step[line] + 1, self.design.first_step[line + 1]):
                reach = self.design.steps[step - 1].reach
                self._union.chance[bit] = self.design.steps[step].reach / reach if reach else 0.0
                bit += 1
            self._union.first_bit[line + 1] = bit
        for level in range(self.design.plant.levels.size()):
            self.find(self.design.plant.levels[level].units)
            met += self.design.plant.levels[level].weight * self._union.probability(
                self.found.data(), self.size, True, NONE
            )
        chances.met = min(met, 1.0)
        chances.unmet = 1.0 - chances.met
        return 0

    cdef int find(self, int64_t units) except -1 nogil:
        cdef int line
        for line in range(self.design.plant.lines - 1, -1, -1):
            self._rest[line] = self._rest[line + 1] + self.design.top[line]
        self.found.clear()
        self.size = 0
        return self._extend(0, units, INT64_MAX) if units > 0 else self._record()

    cdef int _extend(self, int line, int64_t wanted, int64_t least_gap) except -1 nogil:
        """Let the lines from `line` on make `wanted` more. The earlier ones could each go down a
        step at a loss of `least_gap` or more, so the surplus must stay below that.
        """
        cdef const Step* steps = &self.design.steps[self.design.first_step[line]]
        cdef int step, size = self.design.first_step[line + 1] - self.design.first_step[line]
        cdef int64_t left, gap = least_gap
        self.design.watch.tick(10 + 2 * size)
        for step in range(size):
            left = wanted - steps[step].output
            if left > self._rest[line + 1]:
                continue
            if step > 0:
                gap = min(least_gap, steps[step].output - steps[step - 1].output)
            self._chosen[line] = step
            if left <= 0:
                if -left < gap:
                    self._record()
                break
            self._extend(line + 1, left, gap)
        self._chosen[line] = 0
        return 0

    cdef int _record(self) except -1 nogil:
        if self.size == MOST_VECTORS:
            return too_large()
        self.found.insert(self.found.end(), self._chosen.begin(), self._chosen.end())
        self.size += 1
        return 0


cdef class PatternWorker(Worker):
    cdef Patterns patterns

    def __init__(self, Plant plant, const int64_t[:, ::1] supplier, const int64_t[:, ::1] count):
        self.patterns = Patterns(DesignArrays(plant, self.watch))
        self.patterns.design.take(&supplier[0, 0], &count[0, 0])

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        self.patterns.design.prepare()
        self.patterns.design.build_steps()
        return self.patterns.find(self.patterns.design.plant.peak)


def list_patterns(Plant plant, supplier, count):
    """Return the machines that each d-MCCP of the peak demand needs, or raise OverflowError."""
    cdef Team team = Team(PatternWorker, (plant, supplier, count))
    cdef Patterns patterns = (<PatternWorker>team.workers[0]).patterns
    team.run(1)
    chosen = np.array(patterns.found, dtype=np.intp).reshape(-1, plant.lines)
    return machines_by_step(patterns.design)[chosen + patterns.design.first_step[:plant.lines]]


cdef object machines_by_step(DesignArrays design):
    cdef int line, step, process, machines, processes = design.plant.processes
    cdef int64_t output
    table = np.empty((design.first_step.back(), processes), dtype=np.int64)
    cdef int64_t[:, ::1] needed = table
    with nogil:
        for line in range(design.plant.lines):
            for process in range(processes):
                machines = 0
                for step in range(design.first_step[line], design.first_step[line + 1]):
                    output = design.steps[step].output
                    while output_of(
                        machines, design.rate[line * design.plant.slots + process], output
                    ) < output:
                        machines += 1
                    needed[step, process] = machines
    return table
