# The Metropolis moves on kinds of line, each of which changes many equal lines at once.
#
# Needs FailureCurve from failure_curve.pxi; KindDesign, FIRST_OFFER from kind_design.pxi;
# largest_line from moves.pxi; Sizing, WorkingLine from working_line.pxi.

from cpython.ref cimport PyObject
from libc.math cimport exp
from libc.stdint cimport int64_t

from ..common.kernel cimport Watch
from ..common.rng cimport Rng, below, exponential, uniform
from ..plant.kernel cimport Plant

# These are the cumulative probabilities of the moves: perturbing one kind, swapping suppliers
# between two, reassigning lines from one kind to another, and adding or removing lines. The rest
# are redesigns, which take far longer.
cdef double PERTURBS = 0.5, SWAPS = 0.67, REASSIGNS = 0.9, RESIZES = 0.994


cdef class KindMoves(KindDesign):
    cdef Rng rng
    cdef const int* donor       # The donor is a second design, whose kinds may be copied.
    cdef int donor_kinds
    cdef FailureCurve _curve
    cdef double _largest_line

    def __init__(self, Plant plant, Watch watch, int most_kinds):
        KindDesign.__init__(self, plant, watch, most_kinds)
        self._curve, self._largest_line = FailureCurve(1), min(largest_line(plant), plant.peak)

    cdef int move(self) except -1 nogil:
        cdef double draw = uniform(&self.rng)
        cdef int one = below(&self.rng, self.size), other = below(&self.rng, self.size)
        if draw >= RESIZES:
            return self._redesign(one)
        if draw >= REASSIGNS:
            return self._resize(one)
        if draw < PERTURBS or one == other:
            return self._perturb(one)
        return self._swap(one, other) if draw < SWAPS else self._reassign(one, other)

    cdef inline bint _accept(self) except -1 nogil:
        return self.keep_or_undo(self.energy + self.goal.temperature * exponential(&self.rng))

    cdef inline PyObject* _trial(self, int which, int model) noexcept nogil:
        cdef PyObject* line = self.kinds[self.size + which].line
        (<WorkingLine>line).copy(<WorkingLine>self.kinds[model].line)
        return line

    cdef inline int _draw_count(self, int most) noexcept nogil:
        """Draw a number from 1 to `most`, favouring small ones."""
        return <int>((most + 1.0) ** (uniform(&self.rng) ** 2))

    cdef inline int _draw_copies(self, int index) noexcept nogil:
        """Draw how many lines of a kind to change. It is all, unless a further kind is allowed."""
        if self.size < self.most_kinds and below(&self.rng, 3):
            return self._draw_count(self.kinds[index].copies)
        return self.kinds[index].copies

    cdef int _perturb(self, int index) except -1 nogil:
        """Perturb one to three stations, and sometimes adjust the copies to keep the output."""
        cdef PyObject* line = self._trial(0, index)
        cdef int changes = 1 + (below(&self.rng, 4) == 0) + (below(&self.rng, 16) == 0)
        while changes:
            if not (<WorkingLine>line).perturb(below(&self.rng, self.plant.processes), &self.rng):
                self.work += 1
                return 0
            changes -= 1
        self.prepare(self.size)
        return self._replace(index, below(&self.rng, 3) == 0)

    cdef int _replace(self, int index, bint keep_output) except -1 nogil:
        """Try replacing lines of a kind by lines of the first trial kind."""
        cdef int lines = self._draw_copies(index), new = lines
        cdef double equivalent = self.estimate.equivalent(&self.kinds[self.size].cumulants), wanted
        if keep_output and not self.is_installed(index) and equivalent > 0:
            wanted = lines * self.estimate.equivalent(&self.kinds[index].cumulants) / equivalent
            wanted = min(wanted + uniform(&self.rng), lines + self.new_places - self.new_lines)
            new = max(1, <int>wanted, lines + self.plant.min_lines - self.ledger.built)
        self.change(index, -lines)
        self.change(self.size, new)
        return self._accept()

    cdef int _swap(self, int one, int other) except -1 nogil:
        """Change one process in two kinds. Each takes the other's supplier or is perturbed."""
        cdef PyObject* first = self._trial(0, one)
        cdef PyObject* second = self._trial(1, other)
        cdef int process = below(&self.rng, self.plant.processes)
        cdef int mine = (<WorkingLine>first).offer[process]
        cdef int theirs = (<WorkingLine>second).offer[process]
        cdef int lines = self.kinds[one].copies, others = self.kinds[other].copies
        self.work += 1
        if mine != theirs:
            (<WorkingLine>first).switch(process, theirs, &self.rng)
        elif not (<WorkingLine>first).perturb(process, &self.rng):
            return 0
        if mine != theirs and below(&self.rng, 2):
            (<WorkingLine>second).switch(process, mine, &self.rng)
        elif not (<WorkingLine>second).perturb(process, &self.rng):
            return 0
        if self.size < self.most_kinds and below(&self.rng, 3):
            lines = others = min(lines, others)
        self.prepare(self.size)
        self.prepare(self.size + 1)
        self.change(one, -lines)
        self.change(other, -others)
        self.change(self.size, lines)
        self.change(self.size + 1, others)
        return self._accept()

    cdef int _reassign(self, int giver, int taker) except -1 nogil:
        cdef int lines = self._draw_count(self.kinds[giver].copies)
        if self.is_installed(giver) or self.is_installed(taker):
            return self._perturb(giver)
        self.change(giver, -lines)
        self.change(taker, lines)
        return self._accept()

    cdef int _resize(self, int index) except -1 nogil:
        cdef int lines = self._draw_count(1 + self.kinds[index].copies // 8)
        cdef PyObject* line
        if not self.is_installed(index):
            self.change(index, lines if below(&self.rng, 2) else -lines)
            return self._accept()
        line = self._trial(0, index)  # An installed line is unique, so add a new one like it.
        (<WorkingLine>line).position = self.plant.lines
        self.prepare(self.size)
        self.change(self.size, 1)
        return self._accept()

    cdef int _redesign(self, int index) except -1 nogil:
        """Fit a line to another size, or take the donor's, and refine it at the current prices."""
        cdef PyObject* line = self._trial(0, index)
        cdef int way = below(&self.rng, 4), slots = self.plant.slots
        cdef const int* row = self.donor + FIRST_OFFER
        cdef double size = (<WorkingLine>line).top() * exp(0.8 * (uniform(&self.rng) - 0.5))
        cdef double unit_price = self._unit_price(), tilt = self.estimate.tilt
        cdef Sizing sizing
        if way == 0:
            row += below(&self.rng, self.donor_kinds) * (FIRST_OFFER + 2 * slots)
            (<WorkingLine>line).read(row, row + slots)
        else:
            size = min(size, self._largest_line)
            if way == 1:
                size = self._largest_line * uniform(&self.rng) ** 0.5
            tilt = min(tilt, 20 / (size + 1))
            self._curve.exponential(tilt, <int64_t>(size * 1.1) + 2)
            unit_price *= exp(tilt * size + 0.5 - 1.5 * uniform(&self.rng)) / tilt
            sizing = Sizing(<int64_t>size, unit_price, 1.2 * uniform(&self.rng), 0.0)
            sizing.noise = 0.3 * uniform(&self.rng)
            (<WorkingLine>line).refit(sizing, True, self._curve, &self.rng)
            self.work += 10
        self._refine(below(&self.rng, 3) * self.plant.processes)
        return self._replace(index, below(&self.rng, 4) > 0)

    cdef inline double _unit_price(self) noexcept nogil:
        """Return the price of a unit of equivalent output."""
        return self.goal.slope * self.estimate.hazard

    cdef int _refine(self, int moves) except -1 nogil:
        """Make small moves that lower the first trial's cost minus the worth of its output."""
        cdef int _, trial = self.size
        cdef double tried, best = self._reduced_cost(trial)
        cdef PyObject* line
        for _ in range(moves):
            line = self._trial(1, trial)
            if (<WorkingLine>line).perturb(below(&self.rng, self.plant.processes), &self.rng):
                tried = self._reduced_cost(trial + 1)
                if tried < best:
                    best = tried
                    self.exchange(trial, trial + 1)
        return 0

    cdef double _reduced_cost(self, int index) except? -1 nogil:
        cdef PyObject* line = self.kinds[index].line
        cdef double cost = (<WorkingLine>line).price()
        cdef int slot
        self.prepare(index)
        for slot in range(self.plant.slots):
            cost += self.prices.over_list(
                (<WorkingLine>line).position,
                (<WorkingLine>line).offer[slot],
                (<WorkingLine>line).count[slot],
            )
        return cost - self._unit_price() * self.estimate.equivalent(&self.kinds[index].cumulants)
