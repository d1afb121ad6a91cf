# The engines that take a plant through its d-MCCPs, and the d-MCCPs as numbers of machines.
#
# Needs Diagram from diagram.pxi; design_of_lines from pattern_count.pxi; PatternList from
# patterns.pxi; Rsdp, MOST_VECTORS from rsdp.pxi; States, UnionMethod, state_at from states.pxi.

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker
from ..plant.kernel cimport (
    Chances, DesignArrays, EngineKernel, Level, Plant, WholeDesign, output_of,
)

import numpy as np

cdef enum:
    MOST_PATTERNS = 50_000_000
    ROWS_PER_ITEM = 4096

PATTERN_LIMIT = MOST_PATTERNS


cdef class PatternEngine(EngineKernel):
    # Each line is one multistate component, whose states are its steps. The machines that join at
    # one step only ever appear together.
    cdef PatternList _patterns
    cdef UnionMethod _method
    cdef int64_t _most
    cdef vector[Chances] _levels

    def __init__(self, DesignArrays design, bint by_diagram):
        EngineKernel.__init__(self, design)
        self._patterns = PatternList(design)
        self._most = MOST_PATTERNS if by_diagram else MOST_VECTORS
        self._method = Diagram(design.watch) if by_diagram else Rsdp(design.watch)
        self._method.first_bit.resize(design.plant.lines + 1)

    cdef int measure(self, Chances* chances) except -1 nogil:
        cdef size_t level
        cdef double met = 0.0
        self._levels.resize(self.design.plant.levels.size())
        self.measure_levels(0.0, self._levels.data())
        for level in range(self._levels.size()):
            met += self.design.plant.levels[level].weight * self._levels[level].met
        chances.met = min(met, 1.0)
        chances.unmet = 1.0 - chances.met
        return 0

    cdef int measure_levels(self, double smaller, Chances* chances) except -1 nogil:
        cdef int line, step, bit = 0
        cdef Level level
        cdef double reach, met
        cdef States found
        self.design.build_steps()
        self._method.threads = self.threads
        self._method.chance.resize(self.design.first_step.back())
        for line in range(self.design.plant.lines):
            for step in range(self.design.first_step[line] + 1, self.design.first_step[line + 1]):
                reach = self.design.steps[step - 1].reach
                self._method.chance[bit] = self.design.steps[step].reach / reach if reach else 0.0
                bit += 1
            self._method.first_bit[line + 1] = bit
        for level in self.design.plant.levels:
            self._patterns.find(level.units, self._most, self.threads, &found)
            met = self._method.probability(found, True)
            chances[0] = Chances(met, max(0.0, 1.0 - met))
            chances += 1
        return 0


cdef class ListWorker(Worker):
    cdef WholeDesign whole
    cdef PatternList patterns
    cdef int64_t most
    cdef int threads
    cdef States found

    def __init__(self, Plant plant, supplier, count, section, int64_t most, int threads):
        self.whole = design_of_lines(plant, supplier, count, self.watch)
        self.patterns = PatternList(self.whole.sections[section])
        self.most, self.threads = most, threads

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        self.whole.prepare()
        self.patterns.design.build_steps()
        cdef int64_t units = self.patterns.design.plant.peak
        return self.patterns.find(units, self.most, self.threads, &self.found)


cdef class MachineWriter(Worker):
    # Both tables are viewed as bytes, so that they can hold integers of any width.
    cdef ListWorker source
    cdef const uint8_t[:, ::1] needed   # the machines at each station, for each step of each line
    cdef uint8_t[:, :, ::1] patterns

    def __init__(self, ListWorker source, needed, patterns):
        self.source, self.needed, self.patterns = source, needed, patterns

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        cdef const int* first = self.source.patterns.design.first_step.data()
        cdef States found = self.source.found
        cdef int64_t row, step
        cdef int line
        for row in range(item * ROWS_PER_ITEM, min((item + 1) * ROWS_PER_ITEM, found.size)):
            for line in range(found.components):
                step = first[line] + state_at(&found, row, line)
                memcpy(&self.patterns[row, line, 0], &self.needed[step, 0], self.needed.shape[1])
        return self.watch.tick(ROWS_PER_ITEM * found.components * (5 + self.needed.shape[1]))


def list_patterns(Plant plant, supplier, count, section, most, type_for, threads):
    """Return the machines that each of a section's d-MCCPs of the peak demand needs.

    `type_for` gives the array's type for a number of patterns. Raises TooManyPatterns past `most`.
    """
    cdef Team team = Team(ListWorker, (plant, supplier, count, section, most, threads))
    cdef ListWorker source = team.workers[0]
    team.run(1)
    size = source.found.size
    needed = machines_by_step(source.patterns.design).astype(type_for(size))
    patterns = np.empty((size, plant.lines, needed.shape[1]), needed.dtype)
    arguments = source, needed.view(np.uint8), patterns.view(np.uint8)
    items = (size + ROWS_PER_ITEM - 1) // ROWS_PER_ITEM
    Team(MachineWriter, arguments, threads, items).run(items)
    return patterns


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
