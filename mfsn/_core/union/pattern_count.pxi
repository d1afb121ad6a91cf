# Counts a design's d-MCCPs without listing them.
#
# A choice of one output step for each line is a minimal pattern if its surplus over the demand is
# less than every chosen step's gap to the step below. So for surpluses between two consecutive
# sizes of gap, the same steps are allowed, and one convolution of counts gives their number.
#
# Needs nothing from its siblings.

cimport cython
from libc.math cimport INFINITY, fmod
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker
from ..convolution.kernel cimport OutputSum
from ..plant.kernel cimport DesignArrays, Plant, WholeDesign, Step


@cython.final
cdef class PatternCounter:
    cdef DesignArrays design
    cdef bint complete          # if not, the last count is a lower bound
    cdef double _modulus
    cdef double _work_left
    cdef OutputSum _sum
    cdef vector[Step] _allowed  # the steps of all lines, each with a mass of 1
    cdef vector[int] _ends      # of each line's steps

    def __init__(self, DesignArrays design):
        self.design, self._sum = design, OutputSum(design.watch)

    cdef double count(self, int64_t units, double modulus, double most_work) except -1 nogil:
        """Count modulo a number, which may be infinite. Counts below 2**53 are exact."""
        cdef vector[int64_t] gaps
        cdef int64_t gap, surplus = 0
        cdef double total = 0.0
        cdef int step
        self.complete, self._modulus, self._work_left = True, modulus, most_work
        if units == 0:
            return 1.0
        for step in range(1, self.design.first_step.back()):
            gaps.push_back(self.design.steps[step].output - self.design.steps[step - 1].output)
        sort(gaps.begin(), gaps.end())
        for gap in gaps:
            if gap > surplus and self.complete:
                total = self._reduced(total + self._choices(gap, units + surplus, units + gap))
                surplus = gap
        return total

    cdef double _choices(self, int64_t gap, int64_t low, int64_t high) except -1 nogil:
        """Count the choices of steps with at least this gap that add up to low .. high-1."""
        cdef int64_t entry, rest = self._allow(gap)
        cdef int end, start = 0
        cdef bint dense
        cdef double total = 0.0
        if rest < low:
            return 0.0
        self._sum.begin(self._allowed.data(), 1)
        for end in self._ends:
            rest, dense = rest - self._allowed[end - 1].output, self._sum.dense
            self._work_left -= self._sum.size * (2 + (end - start) / (8.0 if dense else 0.1))
            if self._work_left < 0:
                self.complete = False
                return 0.0
            self._sum.add(&self._allowed[start], end - start, low - rest, high)
            for entry in range(self._sum.size if self._modulus < INFINITY else 0):
                self._mass(entry)[0] = self._reduced(self._mass(entry)[0])
            self.design.watch.tick(100 + self._sum.size)
            start = end
        for entry in range(self._sum.size):
            total = self._reduced(total + self._mass(entry)[0])
        return total

    cdef int64_t _allow(self, int64_t gap) except -1 nogil:
        """List each line's steps with at least this gap, and return their largest sum."""
        cdef const Step* steps = self.design.steps.data()
        cdef int64_t most = 0
        cdef int line, step
        self._allowed.clear()
        self._ends.clear()
        for line in range(self.design.plant.lines):
            self._allowed.push_back(Step(0, 1.0, 0.0))
            for step in range(self.design.first_step[line] + 1, self.design.first_step[line + 1]):
                if steps[step].output - steps[step - 1].output >= gap:
                    self._allowed.push_back(Step(steps[step].output, 1.0, 0.0))
            self._ends.push_back(self._allowed.size())
            most += self._allowed.back().output
        self._work_left -= 2 * self.design.first_step.back()
        self.design.watch.tick(2 * self.design.first_step.back())
        return most

    cdef inline double* _mass(self, int64_t entry) noexcept nogil:
        return self._sum.cells + entry if self._sum.dense else &self._sum.atoms[entry].mass

    cdef inline double _reduced(self, double number) noexcept nogil:
        return fmod(number, self._modulus) if self._modulus <= number < INFINITY else number


cdef class CountWorker(Worker):
    cdef WholeDesign whole
    cdef PatternCounter counter
    cdef double modulus
    cdef double most_work
    cdef double answer

    def __init__(self, Plant plant, supplier, count, section, double modulus, double most_work):
        self.whole = design_of_lines(plant, supplier, count, self.watch)
        self.counter = PatternCounter(self.whole.sections[section])
        self.modulus, self.most_work = modulus, most_work

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        self.whole.prepare()
        self.counter.design.build_steps()
        cdef int64_t units = self.counter.design.plant.peak
        self.answer = self.counter.count(units, self.modulus, self.most_work)
        return 0


cdef WholeDesign design_of_lines(
    Plant plant, const int64_t[:, ::1] supplier, const int64_t[:, ::1] count, watch
):
    cdef WholeDesign design = WholeDesign(plant, watch)
    design.take(&supplier[0, 0], &count[0, 0])
    return design


def count_modulo(plant, supplier, count, section, modulus, most_work):
    """Count a section's d-MCCPs of the peak demand modulo a number, in about so many nanoseconds.

    Returns the count, whether it is complete, and each line's number of steps. The modulus times
    the steps of any line must be below 2**53, unless it is infinite.
    """
    cdef Team team = Team(CountWorker, (plant, supplier, count, section, modulus, most_work))
    cdef CountWorker worker = team.workers[0]
    team.run(1)
    first = worker.counter.design.first_step
    return worker.answer, worker.counter.complete, [b - a for a, b in zip(first, first[1:])]
