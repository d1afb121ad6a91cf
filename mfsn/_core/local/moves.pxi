# The Metropolis moves of the line-by-line search, which change one line or a pair of lines.
#
# Needs FailureCurve, expected_failure, failure_at from failure_curve.pxi; State, WorkingDesign from
# working_design.pxi; Sizing, WorkingLine from working_line.pxi.

from cpython.ref cimport PyObject
from libc.math cimport INFINITY, exp
from libc.stdint cimport int64_t

from ..common.kernel cimport Watch
from ..common.rng cimport Rng, below, exponential, uniform
from ..plant.kernel cimport OfferTerms, Plant, is_new, stock_left, to_buy

# These share out the time that a sweep spends on a line.
cdef enum:
    WALK = 5       # A line gets this many small moves for each process.
    REDESIGNS = 2  # This many whole new lines are tried in its place.
    PROPOSALS = 2  # A new line is the best of this many proposals.
    REFINING = 2   # A new line gets this many small moves for each process.
    TRADES = 1     # A pair of lines gets this many joint moves for each process.
    # If two lines have more pairs of outputs than this, a cheap estimate screens their trades.
    MANY_PAIRS = 400

# A new line that is worse by more than this share of the old one's cost gets no small moves.
cdef double REFINING_GAP = 0.1
# Lines get moves in proportion to their cost, but within this factor of the average.
cdef double MOST_EFFORT = 2.5


cdef class Moves(WorkingDesign):
    # Each move is given the failure curve for its lines. It puts them back when it is done, and
    # leaves `state` up to date.
    cdef const int* donor_offer     # The donor is a second design, whose lines may be copied.
    cdef const int* donor_count
    cdef Rng rng
    cdef bint keep_lines            # If set, no line may open or close.
    cdef double _largest_line       # The room lets one line make about this much.
    cdef State state
    cdef WorkingLine _trial
    cdef WorkingLine _partner
    cdef WorkingLine _redesign
    cdef WorkingLine _old_giver
    cdef WorkingLine _old_taker
    # These two are the curves for each line of a pair, given the other.
    cdef FailureCurve _for_one
    cdef FailureCurve _for_other

    def __init__(self, Plant plant, Watch watch, int64_t grid):
        WorkingDesign.__init__(self, plant, watch)
        self._trial, self._partner = self.new_line(), self.new_line()
        self._redesign = self.new_line()
        self._old_giver, self._old_taker = self.new_line(), self.new_line()
        self._for_one, self._for_other = FailureCurve(grid), FailureCurve(grid)
        self._largest_line = largest_line(plant)

    cdef double effort(self, int index) noexcept nogil:
        """Return the number of moves that a line gets, relative to an average line."""
        cdef double share = ((<WorkingLine>self.lines[index]).price() + 1) / (self.worth + 1)
        return max(1 / MOST_EFFORT, min(MOST_EFFORT, share * self.ledger.built))

    cdef inline bint may_close(self) noexcept nogil:
        """Return whether the line that has been taken out may be left unbuilt."""
        return not self.keep_lines and self.ledger.built >= self.plant.min_lines

    cdef double _threshold(self, double energy) noexcept nogil:
        """Draw the acceptance threshold. A move from `energy` is accepted if it ends below it."""
        return energy + self.goal.temperature * exponential(&self.rng)

    cdef int improve_line(
        self, FailureCurve curve, int index, bint redesigns, int64_t wanted
    ) except -1 nogil:
        """Anneal one line. If `wanted` is not 0, begin with a redesign for that output."""
        cdef double effort = self.effort(index)
        cdef PyObject* line = self.lines[index]
        cdef int _
        self.take_out(index, index)
        self.measure(curve, <WorkingLine>line, INFINITY, &self.state)
        if self.keep_lines and not (<WorkingLine>line).is_built():
            return self.put_back()
        if wanted:
            self._try_redesign(curve, <WorkingLine>line, wanted)
        for _ in range(<int>(redesigns * REDESIGNS * effort + uniform(&self.rng))):
            self._try_redesign(curve, <WorkingLine>line, 0)
        if (<WorkingLine>line).is_built():
            self._walk(curve, <WorkingLine>line, &self.state, WALK * effort)
            if self.may_close():
                self._try_closing(curve, <WorkingLine>line)
        return self.put_back()

    cdef int _try_closing(self, FailureCurve curve, WorkingLine line) except -1 nogil:
        cdef State tried
        self._trial.copy(line)
        self._trial.close()
        if self.measure(curve, self._trial, self._threshold(self.state.energy), &tried):
            line.copy(self._trial)
            self.state = tried
        return 0

    cdef int _walk(
        self, FailureCurve curve, WorkingLine line, State* state, double moves
    ) except -1 nogil:
        """Try small moves, each of which perturbs one to three stations."""
        cdef int _, changes, processes = self.plant.processes
        cdef State tried
        for _ in range(<int>(moves * processes) + 1):
            self._trial.copy(line)
            changes = 1 + (below(&self.rng, 4) == 0) + (below(&self.rng, 16) == 0)
            while changes and self._trial.perturb(below(&self.rng, processes), &self.rng):
                changes -= 1
            if changes:
                continue
            if self.measure(curve, self._trial, self._threshold(state.energy), &tried):
                line.copy(self._trial)
                state[0] = tried
        return 0

    cdef int _try_redesign(
        self, FailureCurve curve, WorkingLine line, int64_t wanted
    ) except -1 nogil:
        """Take the best of a few new lines, refine it, and compare it with the old one."""
        cdef State tried, best = State(INFINITY, 0.0, 0.0)
        cdef int _
        for _ in range(PROPOSALS):
            self._propose_redesign(curve, line, wanted)
            if self._trial.differs(line) and self.measure(curve, self._trial, best.energy, &tried):
                self._redesign.copy(self._trial)
                best = tried
        cdef double worth = line.price() if line.is_built() else self._redesign.price()
        if best.energy < self.state.energy + REFINING_GAP * worth:
            self._walk(curve, self._redesign, &best, REFINING)
            if best.energy < self._threshold(self.state.energy):
                line.copy(self._redesign)
                self.state = best
        return 0

    cdef int _propose_redesign(
        self, FailureCurve curve, WorkingLine line, int64_t wanted
    ) except -1 nogil:
        """Propose a copy of a line of this design or of the donor, or one fitted to an output."""
        cdef int way = below(&self.rng, 8), source = below(&self.rng, self.plant.lines)
        cdef int start = source * self.plant.slots
        cdef bint copied = way < 3 and not wanted
        cdef double size, draw = uniform(&self.rng)
        if not copied and line.is_built():
            self._trial.copy(line)
        elif way % 3 == 0 and self.plant.lines > 2:
            self._trial.copy(<WorkingLine>self.lines[source])
        else:
            self._trial.read(self.donor_offer + start, self.donor_count + start)
        self._trial.position = line.position
        if not self._trial.is_built():
            self._trial.open()
            copied, way = False, 7
        if not is_new(self.plant, line.position) and below(&self.rng, 2):
            self._trial.restore_installed(2 * uniform(&self.rng), &self.rng)
        if wanted:
            size = min(<double>wanted, self._largest_line) * (0.94 + 0.1 * draw)
        elif way < 4:
            size = self._trial.top()
        elif way < 6:
            size = self._trial.top() * exp(draw - 0.5)
        else:
            size = min(<double>curve.span, self._largest_line) * 1.1 * draw
        return self._trial.refit(self._sizing(curve, <int64_t>size), not copied, curve, &self.rng)

    cdef Sizing _sizing(self, FailureCurve curve, int64_t output) noexcept nogil:
        """Draw the prices for a refit. They are random because they can only be guessed: the losses
        of stations overlap, and a better yield saves only whole machines.
        """
        cdef double failure = min(self.state.failure, 1 / (1 + exp(-self.goal.target)))
        failure = min(max(failure, failure_at(curve, output)), 0.8)
        return Sizing(
            curve.least_output_like(output),
            self.goal.slope / (failure * (1 - failure)) * exp(0.7 - 2.3 * uniform(&self.rng)),
            1.2 * uniform(&self.rng),
            0.2 * uniform(&self.rng),
        )

    cdef int trade(self, FailureCurve curve, int first, int second) except -1 nogil:
        """Try moves that change one process in two lines, so that they can swap scarce stock."""
        cdef double moves = TRADES * min(self.effort(first), self.effort(second))
        self.take_out(first, second)
        self._trade(curve, <WorkingLine>self.lines[first], <WorkingLine>self.lines[second], moves)
        return self.put_back()

    cdef int _trade(
        self, FailureCurve curve, WorkingLine one, WorkingLine other, double moves
    ) except -1 nogil:
        cdef State tried
        cdef int _
        self.measure_pair(curve, one, other, &self.state)
        if not (one.is_built() and other.is_built()):
            return 0
        cdef double threshold, old_failure = self.state.failure
        cdef bint screened = <int64_t>one.output.size * other.output.size > MANY_PAIRS
        if screened:
            self._for_one.beside(curve, other.output)
            self._for_other.beside(curve, one.output)
        for _ in range(<int>(moves * self.plant.processes) + 1):
            self._trial.copy(one)
            self._partner.copy(other)
            if not self._propose_trade(self._trial, self._partner):
                continue
            self._trial.build()
            self._partner.build()
            threshold = self._threshold(self.state.energy)
            if screened and self._screening_energy(old_failure) >= threshold:
                continue
            self.measure_pair(curve, self._trial, self._partner, &tried)
            if tried.energy < threshold:
                one.copy(self._trial)
                other.copy(self._partner)
                self.state = tried
        return 0

    cdef bint _propose_trade(self, WorkingLine one, WorkingLine other) noexcept nogil:
        """Each line either takes the other's supplier or makes a small move of its own."""
        cdef int process = below(&self.rng, self.plant.processes)
        cdef int mine = one.offer[process], theirs = other.offer[process]
        if mine != theirs and below(&self.rng, 2):
            one.switch(process, theirs, &self.rng)
        elif not one.perturb(process, &self.rng):
            return False
        if mine != theirs and below(&self.rng, 2):
            other.switch(process, mine, &self.rng)
        elif not other.perturb(process, &self.rng):
            return False
        mine, theirs = one.offer[process], other.offer[process]
        if mine == theirs:
            return stock_left(self.ledger, mine) >= (
                to_buy(self.plant, one.position, mine, one.count[process])
                + to_buy(self.plant, other.position, mine, other.count[process])
            )
        one.count[process] = min(one.count[process], one.available(mine))
        other.count[process] = min(other.count[process], other.available(theirs))
        return one.count[process] > 0 and other.count[process] > 0

    cdef double _screening_energy(self, double old_failure) except? -1 nogil:
        """Estimate the energy after a trade, as if its two changes did not interact."""
        cdef double failure = expected_failure(self._for_one, self._trial.output) / old_failure
        failure *= expected_failure(self._for_other, self._partner.output)
        self.watch.tick(50 * (self._trial.output.size + self._partner.output.size))
        cdef double priced = self.trial_cost(self._trial, self._partner).priced
        return self.energy(priced, self.log_odds(failure, self.plant.peak))

    cdef int rebalance(self, FailureCurve curve, int giver, int taker) except -1 nogil:
        """Shrink or close one line, enlarge another, let both adapt, and undo it if rejected.

        Spares go further in large lines, so good designs often have lines of unequal size.
        """
        cdef State before = self.state
        cdef int64_t size = (<WorkingLine>self.lines[giver]).top()
        size += (<WorkingLine>self.lines[taker]).top()
        self._old_giver.copy(<WorkingLine>self.lines[giver])
        self._old_taker.copy(<WorkingLine>self.lines[taker])
        self.take_out(giver, giver)
        if below(&self.rng, 2):
            (<WorkingLine>self.lines[giver]).shrink(uniform(&self.rng))
        elif self.may_close():
            (<WorkingLine>self.lines[giver]).close()
        else:
            (<WorkingLine>self.lines[giver]).refit(Sizing(0, 0, 0, 0), True, curve, &self.rng)
        self.put_back()
        self._for_one.beside(curve, (<WorkingLine>self.lines[giver]).output)
        size -= (<WorkingLine>self.lines[giver]).top()
        self.improve_line(self._for_one, taker, True, max(0, size))
        self._for_one.beside(curve, (<WorkingLine>self.lines[taker]).output)
        self.improve_line(self._for_one, giver, True, 0)
        if self.state.energy >= self._threshold(before.energy):
            self.take_out(giver, taker)
            (<WorkingLine>self.lines[giver]).copy(self._old_giver)
            (<WorkingLine>self.lines[taker]).copy(self._old_taker)
            self.put_back()
            self.state = before
        return 0


cdef double largest_line(Plant plant) noexcept:
    """Return about the most that one line can make, or infinity if the site has no rules."""
    cdef double largest = INFINITY, station
    cdef const OfferTerms* terms
    cdef int process, offer
    for process in range(plant.processes):
        station = 0.0
        for offer in range(plant.first_offer[process], plant.first_offer[process + 1]):
            terms = &plant.offers[offer]
            station = max(station, terms.capacity * terms.passed * terms.room)
        if plant.has_rules:
            largest = min(largest, station)
    return largest
