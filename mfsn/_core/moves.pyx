"""The Metropolis moves of the local search: on one line, and between two."""

from libc.math cimport INFINITY, exp

from .outlook cimport expected_miss, miss_at
from .plant cimport Plant
from .parallel cimport Watch
from .rng cimport below, exponential, uniform

# How the time of a visit is shared out. More of any leaves less for the others.
cdef enum:
    WALK = 5        # small moves, for each process
    LEAPS = 2       # whole new lines tried,
    PROPOSALS = 2   # each the best of so many,
    SETTLING = 2    # and then given so many small moves for each process
    TRADES = 1      # moves of two lines at once, for each process
    # With more pairs of steps than this, a trade is scored only if a cheap guess favours it.
    MANY_PAIRS = 400

# A new line that is worse by more than this share of the old one's cost gets no time to settle.
cdef double SETTLING_GAP = 0.1
# Lines get moves in proportion to their cost, but within this factor of the average.
cdef double MOST_EFFORT = 2.5


cdef class Moves(Board):
    def __init__(self, Plant plant, Watch watch, int64_t grid):
        Board.__init__(self, plant, watch)
        self._trial, self._partner = self.new_draft(), self.new_draft()
        self._leap = self.new_draft()
        self._old_giver, self._old_taker = self.new_draft(), self.new_draft()
        self._for_one, self._for_other = Outlook(grid), Outlook(grid)

    cdef double effort(self, int index) noexcept nogil:
        cdef double share = ((<Draft>self.lines[index]).cost() + 1) / (self.cost + 1)
        return max(1 / MOST_EFFORT, min(MOST_EFFORT, share * self.plant.lines))

    cdef double _bar(self, double energy) noexcept nogil:
        """A move from `energy` is taken if it ends below this."""
        return energy + self.goal.temperature * exponential(&self.rng)

    cdef int improve_line(
        self, Outlook outlook, int index, bint leaps, int64_t wanted
    ) except -1 nogil:
        """If `wanted` is not 0, begin with a leap to that size."""
        cdef double effort = self.effort(index)
        cdef int _
        self.lift(index, index)
        self.measure(outlook, <Draft>self.lines[index], INFINITY, &self.state)
        if wanted:
            self._try_leap(outlook, <Draft>self.lines[index], wanted)
        for _ in range(<int>(leaps * LEAPS * effort + uniform(&self.rng))):
            self._try_leap(outlook, <Draft>self.lines[index], 0)
        self._walk(outlook, <Draft>self.lines[index], &self.state, WALK * effort)
        return self.place()

    cdef int _walk(self, Outlook outlook, Draft line, State* state, double moves) except -1 nogil:
        """Moves of one to three stations."""
        cdef int _, changes, processes = self.plant.processes
        cdef State tried
        for _ in range(<int>(moves * processes) + 1):
            self._trial.copy(line)
            changes = 1 + (below(&self.rng, 4) == 0) + (below(&self.rng, 16) == 0)
            while changes and self._trial.nudge(
                below(&self.rng, processes), self.left.data(), &self.rng
            ):
                changes -= 1
            if changes == 0 and self.measure(outlook, self._trial, self._bar(state.energy), &tried):
                line.copy(self._trial)
                state[0] = tried
        return 0

    cdef int _try_leap(self, Outlook outlook, Draft line, int64_t wanted) except -1 nogil:
        """Take the best of a few whole new lines, let it settle, and compare it with the old."""
        cdef State tried, best = State(INFINITY, 0.0, 0.0)
        cdef int _
        for _ in range(PROPOSALS):
            self._propose_leap(outlook, line, wanted)
            if not self._trial.same_as(line):
                if self.measure(outlook, self._trial, best.energy, &tried):
                    self._leap.copy(self._trial)
                    best = tried
        if best.energy < self.state.energy + SETTLING_GAP * line.cost():
            self._walk(outlook, self._leap, &best, SETTLING)
            if best.energy < self._bar(self.state.energy):
                line.copy(self._leap)
                self.state = best
        return 0

    cdef int _propose_leap(self, Outlook outlook, Draft line, int64_t wanted) except -1 nogil:
        """A copy of a line of this design or of the donor, or a line fitted to some size."""
        cdef int kind = below(&self.rng, 8), source = below(&self.rng, self.plant.lines)
        cdef int start = source * self.plant.processes
        cdef bint copied = kind < 3 and not wanted
        cdef double size, draw = uniform(&self.rng)
        if not copied:
            self._trial.copy(line)
        elif kind == 0 and self.plant.lines > 2:
            self._trial.copy(<Draft>self.lines[source])
        else:
            self._trial.read(self.donor_offer + start, self.donor_count + start)
        if wanted:
            size = wanted * (0.94 + 0.1 * draw)
        elif kind < 4:
            size = self._trial.top()
        elif kind < 6:
            size = line.top() * exp(draw - 0.5)
        else:
            size = outlook.span * 1.1 * draw
        return self._trial.refit(
            self._aim(outlook, <int64_t>size), not copied, outlook, self.left.data(), &self.rng
        )

    cdef Aim _aim(self, Outlook outlook, int64_t output) noexcept nogil:
        """Stations' losses overlap and yields pay in lumps, so the prices are guesses, and vary."""
        cdef double miss = min(self.state.miss, 1 / (1 + exp(-self.goal.target)))
        miss = min(max(miss, miss_at(outlook, output)), 0.8)
        return Aim(
            outlook.least_output_like(output),
            self.goal.slope / (miss * (1 - miss)) * exp(0.7 - 2.3 * uniform(&self.rng)),
            1.2 * uniform(&self.rng),
            0.2 * uniform(&self.rng),
        )

    cdef int trade(self, Outlook outlook, int first, int second) except -1 nogil:
        """Moves that change one process in two lines, which is how scarce stock changes hands."""
        cdef double moves = TRADES * min(self.effort(first), self.effort(second))
        self.lift(first, second)
        self._trade(outlook, <Draft>self.lines[first], <Draft>self.lines[second], moves)
        return self.place()

    cdef int _trade(self, Outlook outlook, Draft one, Draft other, double moves) except -1 nogil:
        cdef State tried
        cdef int _
        self.measure_pair(outlook, one, other, &self.state)
        cdef double bar, old_miss = self.state.miss
        cdef bint screened = <int64_t>one.output.size * other.output.size > MANY_PAIRS
        if screened:
            self._for_one.beside(outlook, other.output)
            self._for_other.beside(outlook, one.output)
        for _ in range(<int>(moves * self.plant.processes) + 1):
            self._trial.copy(one)
            self._partner.copy(other)
            if not self._propose_trade(self._trial, self._partner):
                continue
            self._trial.build()
            self._partner.build()
            bar = self._bar(self.state.energy)
            if screened and self._guess_energy(old_miss) >= bar:
                continue
            self.measure_pair(outlook, self._trial, self._partner, &tried)
            if tried.energy < bar:
                one.copy(self._trial)
                other.copy(self._partner)
                self.state = tried
        return 0

    cdef bint _propose_trade(self, Draft one, Draft other) noexcept nogil:
        """Each line either takes the other's supplier or makes a small move of its own."""
        cdef int process = below(&self.rng, self.plant.processes)
        cdef int mine = one.offer[process], theirs = other.offer[process]
        if mine != theirs and below(&self.rng, 2):
            one.switch(process, theirs, &self.rng)
        elif not one.nudge(process, self.left.data(), &self.rng):
            return False
        if mine != theirs and below(&self.rng, 2):
            other.switch(process, mine, &self.rng)
        elif not other.nudge(process, self.left.data(), &self.rng):
            return False
        mine, theirs = one.offer[process], other.offer[process]
        if mine == theirs:
            return one.count[process] + other.count[process] <= self.left[mine]
        one.count[process] = min(one.count[process], self.left[mine])
        other.count[process] = min(other.count[process], self.left[theirs])
        return True

    cdef double _guess_energy(self, double old_miss) noexcept nogil:
        """Of a trade, as if its two changes did not interact."""
        cdef double miss = expected_miss(self._for_one, self._trial.output) / old_miss
        miss *= expected_miss(self._for_other, self._partner.output)
        self.watch.tick(50 * (self._trial.output.size + self._partner.output.size))
        return self.energy(
            self.cost + self._trial.cost() + self._partner.cost(), self.risk(miss, self.plant.peak)
        )

    cdef int shift(self, Outlook outlook, int giver, int taker) except -1 nogil:
        """Move some or all of one line's output to another, let both adapt, and undo it if that is
        worse. Spares go further in large lines, so good designs are often lopsided.
        """
        cdef State before = self.state
        cdef int64_t size = (<Draft>self.lines[giver]).top() + (<Draft>self.lines[taker]).top()
        self._old_giver.copy(<Draft>self.lines[giver])
        self._old_taker.copy(<Draft>self.lines[taker])
        self.lift(giver, giver)
        if below(&self.rng, 2):
            (<Draft>self.lines[giver]).shrink(uniform(&self.rng))
        else:
            (<Draft>self.lines[giver]).refit(
                Aim(0, 0.0, 0.0, 0.0), True, outlook, self.left.data(), &self.rng
            )
        self.place()
        self._for_one.beside(outlook, (<Draft>self.lines[giver]).output)
        size -= (<Draft>self.lines[giver]).top()
        self.improve_line(self._for_one, taker, True, max(0, size))
        self._for_one.beside(outlook, (<Draft>self.lines[taker]).output)
        self.improve_line(self._for_one, giver, True, 0)
        if self.state.energy >= self._bar(before.energy):
            self.lift(giver, taker)
            (<Draft>self.lines[giver]).copy(self._old_giver)
            (<Draft>self.lines[taker]).copy(self._old_taker)
            self.place()
            self.state = before
        return 0
