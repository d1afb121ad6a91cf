# The reliability of a design after each of many changes to single lines.
#
# The kinds of line are halved again and again, and each half is added to a copy of the sum so far.
# So O(k log k) additions give, for each of k kinds, the sum of all the other lines.
#
# Needs Convolution, LEAST_DROPPED, NO_LINE from convolution.pxi; FEW_LEVELS from fourier.pxi;
# OtherLines from fourier_changes.pxi; OutputSum, MOST_CELLS from output_sum.pxi.

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker
from ..plant.kernel cimport (
    Chances, DesignArrays, Level, Plant, changed_line, fill_rates, top_output,
)

import numpy as np


@cython.final
cdef class LeaveOneOut(Worker):
    cdef DesignArrays design
    cdef Convolution engine
    cdef const int64_t[:, ::1] kinds    # each kind's line, copies, and end in `changes`
    cdef const int64_t[:, ::1] changes
    cdef double[:, ::1] chances
    cdef vector[PyObject*] sums         # one for each depth of the halving
    cdef list owned                     # holds the references that keep `sums` alive
    cdef vector[int] offer              # the changed line
    cdef vector[int] count
    cdef vector[double] rate
    cdef OtherLines transformed
    cdef bint done

    def __init__(
        self, Plant plant, const int64_t[:, :, ::1] supplier, const int64_t[:, :, ::1] count, kinds,
        changes, double smaller, chances,
    ):
        cdef OutputSum total
        self.design = DesignArrays(plant, self.watch)
        self.design.take(&supplier[0, 0, 0], &count[0, 0, 0])
        self.engine = Convolution(self.design)
        self.transformed = OtherLines(self.engine._fourier)
        self.kinds, self.changes, self.chances = kinds, changes, chances
        self.owned = [OutputSum(self.watch) for _ in range(int(len(kinds)).bit_length() + 1)]
        for total in self.owned:
            total.negligible = self.engine._negligible(smaller)
            self.sums.push_back(<PyObject*>total)
        self.offer.resize(plant.slots)
        self.count.resize(plant.slots)
        self.rate.resize(plant.slots)

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        cdef int64_t row, kind, _, growth = 0
        self.design.prepare()
        self.design.build_steps()
        self.done = self.by_fourier()
        if self.done or self.design.plant.peak > MOST_CELLS // 2:
            return 0
        self.done = True
        for row in range(self.changes.shape[0]):
            growth = max(growth, self.load_change(row) - self.design.top[self.changes[row, 0]])
        cdef int64_t missing = self.design.capacity + growth
        (<OutputSum>self.sums[0]).begin(&NO_LINE, 1)
        for kind in range(self.kinds.shape[0]):
            for _ in range(self.kinds[kind, 1] - 1):
                missing = self.add(0, kind, missing)
        return self.halve(0, self.kinds.shape[0], 0, missing)

    cdef bint by_fourier(self) except -1 nogil:
        """Evaluate all changes by the transform. Returns False if that is slower or imprecise."""
        cdef int64_t kind, row
        cdef const int* first
        cdef Level level
        cdef Chances here
        # One changed line can make a negligible probability many times larger.
        cdef double negligible = max(1e-30 * (<OutputSum>self.sums[0]).negligible, LEAST_DROPPED)
        if self.design.plant.levels.size() > FEW_LEVELS or not self.engine._fourier.is_quicker():
            return False
        for level in self.design.plant.levels:
            if not self.transformed.aim(level.units, negligible):
                return False
            for kind in range(self.kinds.shape[0]):
                first = &self.design.first_step[self.kinds[kind, 0]]
                self.transformed.leave_out(
                    LineGroup(&self.design.steps[first[0]], first[1] - first[0], 1)
                )
                for row in range(self.kinds[kind - 1, 2] if kind else 0, self.kinds[kind, 2]):
                    self.build_change(row)
                    if not self.transformed.beside(self.design.line, &here):
                        return False
                    self.chances[0, row] += level.weight * here.met
                    self.chances[1, row] += level.weight * here.unmet
        return True

    cdef int build_change(self, int64_t row) except -1 nogil:
        cdef int64_t top = self.load_change(row)
        self.design.line.build_to(self.offer.data(), self.count.data(), self.rate.data(), top)
        return self.watch.tick(50 * self.design.line.size)

    cdef int64_t load_change(self, int64_t row) noexcept nogil:
        """Load the line that a change produces, and return its largest output."""
        changed_line(self.design, &self.changes[row, 0], self.offer.data(), self.count.data())
        fill_rates(self.design.plant, self.offer.data(), self.rate.data())
        return top_output(
            self.design.plant, self.count.data(), self.rate.data(), self.design.plant.processes
        )

    cdef int64_t add(self, int depth, int64_t kind, int64_t missing) except -1 nogil:
        """Add one line of a kind to the sum at `depth`, and return the updated `missing`.

        `missing` is the most that the lines outside the sum can make.
        """
        cdef int line = self.kinds[kind, 0], first = self.design.first_step[line]
        missing -= self.design.top[line]
        (<OutputSum>self.sums[depth]).add(
            &self.design.steps[first],
            self.design.first_step[line + 1] - first,
            self.design.plant.base - missing,
            self.design.plant.peak,
        )
        return missing

    cdef int halve(self, int64_t first, int64_t end, int depth, int64_t missing) except -1 nogil:
        """Evaluate the changes to the kinds first .. end-1.

        The sum at `depth` must lack exactly one line of each of these kinds, and is overwritten.
        """
        cdef int64_t kind, middle = (first + end) // 2, left = missing
        if first + 1 == end:
            return self.try_changes(first, <OutputSum>self.sums[depth])
        (<OutputSum>self.sums[depth + 1]).copy(<OutputSum>self.sums[depth])
        for kind in range(middle, end):
            left = self.add(depth + 1, kind, left)
        self.halve(first, middle, depth + 1, left)
        for kind in range(first, middle):
            missing = self.add(depth, kind, missing)
        return self.halve(middle, end, depth, missing)

    cdef int try_changes(self, int64_t kind, OutputSum others) except -1 nogil:
        cdef int64_t row
        cdef Chances chances
        self.engine._tabulate(others)
        for row in range(self.kinds[kind - 1, 2] if kind else 0, self.kinds[kind, 2]):
            self.build_change(row)
            self.engine._first.begin(self.design.line.steps.data(), self.design.line.size)
            self.engine._join(self.engine._first, others, &chances)
            make_complementary(&chances)
            self.chances[0, row], self.chances[1, row] = chances.met, chances.unmet
        return 0


def changed_chances(plant, supplier, count, kinds, changes, smaller):
    """Return rows of R and 1 - R of the first design after each change.

    The changes must be grouped by kind of line. Errors are relative to `smaller`, the lesser of R
    and 1 - R of the unchanged design. Returns None if the sum of the other lines may be too long.
    """
    chances = np.zeros((2, len(changes)))
    cdef Team team = Team(LeaveOneOut, (plant, supplier, count, kinds, changes, smaller, chances))
    team.run(1)
    return chances if (<LeaveOneOut>team.workers[0]).done else None
