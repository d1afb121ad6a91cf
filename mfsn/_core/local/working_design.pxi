# A design under local search: its stock, its energy, and the scoring of changes to it.

from cpython.ref cimport PyObject
from libc.math cimport INFINITY, NAN, exp, fabs, isnan, log
from libc.stdint cimport int64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..common.kernel cimport Front, Watch
from ..plant.kernel cimport CostSums, Ledger, LineSlots, Plant, Step, cost_of, cost_with_lines

# Past these log-odds, 1 - failure has no digits left, and the lines' output leads the search instead.
cdef double HOPELESS = 25.0
# A larger error of the grid is no bias, but a step of the curve that the grid has blurred.
cdef double MOST_BIAS = 0.1
# Rare events may add up to this share of the least odds of interest. Skipping them speeds up
# large lines several times over.
cdef double NEGLIGIBLE = 1e-5
# This many times `softness` above the target, the energy goes on as a straight line.
cdef double BEND = 4.0
# The energy of breaking a rule, in slopes for each line. It is more than any failure can add.
cdef double BREACH = 1e5


cdef struct Goal:
    # A design's energy is its cost + slope * softness * exp((log_odds - target) / softness).
    # At the target, a unit of log-odds is then worth `slope`.
    double target
    double slope
    double softness
    double temperature


cdef struct TrialCost:
    double cost
    double priced       # the same with shadow prices, and with a penalty if it is not feasible
    double to_beat      # the front wants it if its log-odds is lower


cdef struct State:
    double energy
    double log_odds
    double failure


cdef class WorkingDesign:
    # The design that a search is changing. One or two of its lines are in focus: they are lifted,
    # which hands their machines back, and trial lines are scored in their place.

    # Set by the owner before `begin`. The arrays are the owner's, and run line by line.
    cdef int* offer
    cdef int* count
    cdef Goal goal
    cdef double leeway          # typical machines by which it may stray over a limit
    cdef Front front            # is offered every design that is scored

    cdef Plant plant
    cdef Watch watch
    cdef vector[PyObject*] lines    # a built WorkingLine for each line
    cdef Ledger ledger              # of the lines that are not lifted
    cdef ShadowPrices prices
    cdef double worth               # of those lines at list prices, and
    cdef int machines               # their machines
    cdef int64_t evaluations
    cdef int64_t most_evaluations   # from then on, every move is turned down unseen
    cdef double _charges            # of those lines, at the shadow prices
    cdef int _focus[2]
    cdef double _exact_log_odds         # of the design at `begin`, until `_bias` is taken from it
    cdef double _bias               # corrects log-odds for the curve's grid
    cdef list _made               # all that `new_line` has made

    def __init__(self, Plant plant, Watch watch):
        cdef WorkingLine line
        self.plant, self.watch, self._made = plant, watch, []
        self.ledger = Ledger(plant)
        self.prices = ShadowPrices(self.ledger)
        for position in range(plant.lines):
            line = self.new_line()
            line.position = position
            self.lines.push_back(<PyObject*>line)

    cdef WorkingLine new_line(self):
        self._made.append(WorkingLine(self.prices))
        return self._made[len(self._made) - 1]

    cdef int begin(self, double exact_log_odds, double least_log_odds) except -1 nogil:
        cdef int index, start
        cdef double negligible = NEGLIGIBLE * exp(min(0.0, least_log_odds))
        negligible /= self.plant.lines * self.plant.processes
        with gil:
            for line in self._made:
                (<WorkingLine>line).output.negligible = negligible
        self.ledger.clear()
        self.worth, self.machines = 0.0, 0
        self._bias, self._exact_log_odds = 0.0, exact_log_odds
        for index in range(self.plant.lines):
            start = index * self.plant.slots
            (<WorkingLine>self.lines[index]).read(self.offer + start, self.count + start)
            (<WorkingLine>self.lines[index]).build()
            self._book(<WorkingLine>self.lines[index], 1)
        return 0

    cdef void lift(self, int one, int other) noexcept nogil:
        """Put two lines in focus, or one if they are the same."""
        self._focus[0], self._focus[1] = one, other
        self._book(<WorkingLine>self.lines[one], -1)
        if other != one:
            self._book(<WorkingLine>self.lines[other], -1)
        if self.plant.has_rules:
            self._charges = self.prices.of_ledger()

    cdef double machines_per_station(self) noexcept nogil:
        return self.machines / <double>(self.ledger.built * self.plant.processes)

    cdef TrialCost trial_cost(self, WorkingLine one, WorkingLine other) noexcept nogil:
        """For the design with two lines in place of those lifted, or one if they are the same."""
        cdef LineSlots lines[2]
        cdef double cost
        if not self.plant.has_rules:  # then the moves keep to the stock themselves
            lines[0], lines[1] = one.slots(), other.slots()
            cost = cost_with_lines(self.ledger, lines, 1 + (other is not one))
            return TrialCost(cost, cost, self.front.to_beat(cost))
        cdef CostSums before = self.ledger.sums
        cdef double priced = self._charges + self._try(one)
        if other is not one:
            priced += self._try(other)
        cdef double overrun = self.ledger.overrun()
        cdef double to_beat = -INFINITY
        cost = cost_of(self.ledger)
        if overrun == 0:
            to_beat = self.front.to_beat(cost)
        elif self.leeway > 0 and overrun <= self.ledger.over_limits():
            priced += self.goal.temperature * self.prices.overdraft() / self.leeway ** 2
        else:
            priced += BREACH * self.goal.slope * self.plant.lines * (1 + overrun)
        self._enter(one, -1)
        if other is not one:
            self._enter(other, -1)
        self.ledger.sums = before  # so that no rounding adds up
        return TrialCost(cost, cost + priced, to_beat)

    cdef double _try(self, WorkingLine line) noexcept nogil:
        """Book a line, and return its shadow price."""
        cdef double total = 0.0
        cdef int slot
        self._enter(line, 1)
        for slot in range(self.plant.slots):
            if line.count[slot]:
                total += self.prices.of_slot(line.position, line.offer[slot], line.count[slot])
        return total

    cdef int place(self) except -1 nogil:
        """Put the lifted lines back, as they now are."""
        cdef int k, start
        cdef PyObject* line
        for k in range(1 + (self._focus[0] != self._focus[1])):
            line, start = self.lines[self._focus[k]], self._focus[k] * self.plant.slots
            write_line(<WorkingLine>line, self.offer + start, self.count + start)
            (<WorkingLine>line).build()
            self._book(<WorkingLine>line, 1)
        return 0

    cdef int measure(
        self, FailureCurve curve, WorkingLine line, double bar, State* state
    ) except -1 nogil:
        """Whether the design with this line has an energy below `bar`. If so, `state` is valid."""
        cdef TrialCost trial_cost = self.trial_cost(line, line)
        cdef double mean = 0.0
        cdef int64_t top = line.top()
        cdef int k
        # The line can do no better than with every machine up.
        cdef double log_odds = self.log_odds(failure_at(curve, top), curve.others_supply + top)
        if log_odds >= trial_cost.to_beat and self.energy(trial_cost.priced, log_odds) >= bar:
            return self.watch.tick(200)
        line.output.build_to(line.offer.data(), line.count.data(), line.rate.data(), top)
        state.failure = expected_failure(curve, line.output)
        for k in range(line.output.size):
            mean += line.output.steps[k].mass * line.output.steps[k].output
        self._settle(curve, line, line, trial_cost, (top + mean) / 2, state)
        self.watch.tick(500 + 50 * line.output.size + line.output.work)
        return state.energy < bar

    cdef int measure_pair(
        self, FailureCurve curve, WorkingLine one, WorkingLine other, State* state
    ) except -1 nogil:
        """The state of the design with two built lines."""
        cdef double given, supply = (one.top() + other.top()) / 2.0
        cdef Step step
        cdef int k, j
        state.failure = 0.0
        for k in range(one.output.size):
            step, given = one.output.steps[k], 0.0
            for j in range(other.output.size):
                given += other.output.steps[j].mass * failure_at(
                    curve, step.output + other.output.steps[j].output
                )
            state.failure += step.mass * given
            supply += step.mass * step.output / 2
            self.watch.tick(50 + 4 * other.output.size)
        for j in range(other.output.size):
            supply += other.output.steps[j].mass * other.output.steps[j].output / 2
        return self._settle(curve, one, other, self.trial_cost(one, other), supply, state)

    cdef int _settle(
        self, FailureCurve curve, WorkingLine one, WorkingLine other, TrialCost trial_cost, double supply,
        State* state,
    ) except -1 nogil:
        """Complete a state from its `failure`, and offer the design to the front."""
        cdef size_t slots = self.plant.slots, stations = self.plant.lines * slots
        cdef int* offer
        cdef int* count
        cdef size_t first = self._focus[0] * slots, second = self._focus[1] * slots
        state.log_odds = self.log_odds(state.failure, curve.others_supply + supply)
        if not isnan(self._exact_log_odds):  # the first design scored is the one that `begin` read
            if curve.grid > 1 and fabs(self._exact_log_odds - state.log_odds) < MOST_BIAS:
                self._bias = self._exact_log_odds - state.log_odds
                state.log_odds = self._exact_log_odds
            self._exact_log_odds = NAN
        if self.evaluations >= self.most_evaluations:
            state.energy = INFINITY
            return 0
        state.energy = self.energy(trial_cost.priced, state.log_odds)
        self.evaluations += 1
        if state.log_odds < trial_cost.to_beat:
            offer = self.front.add(trial_cost.cost, state.log_odds)
            count = offer + stations
            memcpy(offer, self.offer, stations * sizeof(int))
            memcpy(count, self.count, stations * sizeof(int))
            write_line(one, offer + first, count + first)
            write_line(other, offer + second, count + second)
        return 0

    cdef double log_odds(self, double failure, double supply) noexcept nogil:
        """`supply` lies halfway between the plant's full output and its mean output."""
        return log_odds_of(self.plant, failure, supply, self._bias)

    cdef double energy(self, double cost, double log_odds) noexcept nogil:
        return energy_of(&self.goal, cost, log_odds)

    cdef void _book(self, WorkingLine line, int sign) noexcept nogil:
        cdef int machines
        self._enter(line, sign)
        self.worth += sign * line.list_price()
        for machines in line.count:
            self.machines += sign * machines

    cdef inline void _enter(self, WorkingLine line, int sign) noexcept nogil:
        self.ledger.book_line(line.position, line.offer.data(), line.count.data(), sign)


cdef inline double log_odds_of(Plant plant, double failure, double supply, double bias) noexcept nogil:
    if failure < 1 - 1e-10:
        return log(failure / (1 - failure)) + bias
    return HOPELESS + 100.0 * plant.lines * max(0.0, 1 - supply / plant.peak)


cdef inline double energy_of(const Goal* goal, double cost, double log_odds) noexcept nogil:
    cdef double excess = (log_odds - goal.target) / goal.softness
    cdef double bent = min(excess, BEND)
    return cost + goal.slope * goal.softness * exp(bent) * (1 + excess - bent)


cdef inline void write_line(WorkingLine line, int* offer, int* count) noexcept nogil:
    memcpy(offer, line.offer.data(), line.offer.size() * sizeof(int))
    memcpy(count, line.count.data(), line.count.size() * sizeof(int))
