# The design that the line-by-line search is changing. It scores trial lines by cost, log-odds and
# annealing energy, and offers the resulting designs to the front.
#
# Needs FailureCurve, expected_failure, failure_at from failure_curve.pxi; ShadowPrices from
# shadow_prices.pxi; WorkingLine from working_line.pxi.

from cpython.ref cimport PyObject
from libc.math cimport INFINITY, NAN, exp, fabs, isnan, log
from libc.stdint cimport int64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..common.kernel cimport Front, Watch
from ..plant.kernel cimport CostSums, Ledger, LineSlots, Plant, Step, cost_of, cost_with_lines

# Beyond these log-odds, 1 - failure has no digits left, so the output guides the search instead.
cdef double HOPELESS = 25.0
# The grid's error in log-odds is corrected up to this size. A larger one is not systematic: it
# comes from a step of the curve that the grid has blurred.
cdef double MOST_BIAS = 0.1
# Ignored rare events may add up to this share of the least odds of interest. Ignoring them makes
# large lines several times faster to score.
cdef double NEGLIGIBLE = 1e-5
# From this many times `softness` above the target, the energy grows only linearly.
cdef double BEND = 4.0
# The penalty for breaking a rule is this many slopes for each line. It exceeds the energy that any
# failure probability can add.
cdef double RULE_PENALTY = 1e5


cdef struct Goal:
    # A design's energy is its cost + slope * softness * exp((log_odds - target) / softness).
    # At the target, a unit of log-odds is then worth `slope`.
    double target
    double slope
    double softness
    double temperature


cdef struct TrialCost:
    double cost
    double priced   # This adds the shadow prices, and a penalty if infeasible.
    double to_beat  # The front wants the design if its log-odds are below this.


cdef struct State:
    double energy
    double log_odds
    double failure


cdef class WorkingDesign:
    # One or two lines at a time are taken out of the ledger, which returns their machines to the
    # stock. Trial lines are scored in their place, and then the lines are put back.

    # The owner sets these before `begin`. The arrays belong to it, and run line by line.
    cdef int* offer
    cdef int* count
    cdef Goal goal
    cdef double leeway  # A limit may be exceeded by about this many typical machines.
    cdef Front front    # Every design that is scored is offered to it.

    cdef Plant plant
    cdef Watch watch
    cdef vector[PyObject*] lines   # Each is a WorkingLine whose output is up to date.
    cdef Ledger ledger             # It holds the lines that are not taken out.
    cdef ShadowPrices prices
    cdef double worth              # This is the list price of the lines in the ledger.
    cdef int machines              # This counts the machines in the ledger.
    cdef int64_t evaluations
    cdef int64_t most_evaluations  # After so many, every move is rejected.
    cdef double _charges           # This is the ledger's content at the shadow prices.
    cdef int _focus[2]             # These lines are taken out.
    cdef double _exact_log_odds    # It is the start's, and NaN once `_bias` has been set.
    cdef double _bias              # It is added to log-odds to correct the grid's error.
    cdef list _owned_lines         # This keeps the lines from `new_line` alive.

    def __init__(self, Plant plant, Watch watch):
        cdef WorkingLine line
        self.plant, self.watch, self._owned_lines = plant, watch, []
        self.ledger = Ledger(plant)
        self.prices = ShadowPrices(self.ledger)
        for position in range(plant.lines):
            line = self.new_line()
            line.position = position
            self.lines.push_back(<PyObject*>line)

    cdef WorkingLine new_line(self):
        self._owned_lines.append(WorkingLine(self.prices))
        return self._owned_lines[len(self._owned_lines) - 1]

    cdef int begin(self, double exact_log_odds, double least_log_odds) except -1 nogil:
        """Read the design. Accuracy is needed only down to `least_log_odds`."""
        cdef int index, start
        cdef double negligible = NEGLIGIBLE * exp(min(0.0, least_log_odds))
        negligible /= self.plant.lines * self.plant.processes
        with gil:
            for line in self._owned_lines:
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

    cdef void take_out(self, int one, int other) noexcept nogil:
        """Take two lines out of the ledger, or one if the indices are equal."""
        self._focus[0], self._focus[1] = one, other
        self._book(<WorkingLine>self.lines[one], -1)
        if other != one:
            self._book(<WorkingLine>self.lines[other], -1)
        if self.plant.has_rules:
            self._charges = self.prices.of_ledger()

    cdef double machines_per_station(self) noexcept nogil:
        return self.machines / <double>(self.ledger.built * self.plant.processes)

    cdef TrialCost trial_cost(self, WorkingLine one, WorkingLine other) noexcept nogil:
        """Return the cost with these lines, which may be one, in place of those taken out."""
        cdef LineSlots lines[2]
        cdef double cost
        if not self.plant.has_rules:  # Without rules, the moves keep to the stock themselves.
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
        elif self.leeway > 0 and overrun + self.ledger.over_purchase() <= self.ledger.over_limits():
            priced += self.goal.temperature * self.prices.squared_excess() / self.leeway ** 2
        else:
            priced += RULE_PENALTY * self.goal.slope * self.plant.lines * (1 + overrun)
        self._enter(one, -1)
        if other is not one:
            self._enter(other, -1)
        self.ledger.sums = before  # Rounding errors must not accumulate.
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

    cdef int put_back(self) except -1 nogil:
        """Put back the lines that were taken out, with any changes to them."""
        cdef int k, start
        cdef PyObject* line
        for k in range(1 + (self._focus[0] != self._focus[1])):
            line, start = self.lines[self._focus[k]], self._focus[k] * self.plant.slots
            write_line(<WorkingLine>line, self.offer + start, self.count + start)
            (<WorkingLine>line).build()
            self._book(<WorkingLine>line, 1)
        return 0

    cdef int measure(
        self, FailureCurve curve, WorkingLine line, double threshold, State* state
    ) except -1 nogil:
        """Return whether this line gives an energy below `threshold`. If so, `state` is valid."""
        cdef TrialCost trial = self.trial_cost(line, line)
        cdef double mean = 0.0
        cdef int64_t top = line.top()
        cdef int k
        # The line can do no better than with every machine up.
        cdef double log_odds = self.log_odds(failure_at(curve, top), curve.others_supply + top)
        if log_odds >= trial.to_beat and self.energy(trial.priced, log_odds) >= threshold:
            return self.watch.tick(200)
        line.output.build_to(line.offer.data(), line.count.data(), line.rate.data(), top)
        state.failure = expected_failure(curve, line.output)
        for k in range(line.output.size):
            mean += line.output.steps[k].mass * line.output.steps[k].output
        self._finish_state(curve, line, line, trial, (top + mean) / 2, state)
        self.watch.tick(500 + 50 * line.output.size + line.output.work)
        return state.energy < threshold

    cdef int measure_pair(
        self, FailureCurve curve, WorkingLine one, WorkingLine other, State* state
    ) except -1 nogil:
        """Fill `state` for the design with these two lines, whose outputs must be up to date."""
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
        return self._finish_state(curve, one, other, self.trial_cost(one, other), supply, state)

    cdef int _finish_state(
        self, FailureCurve curve, WorkingLine one, WorkingLine other, TrialCost trial,
        double supply, State* state,
    ) except -1 nogil:
        """Complete a state from its `failure`, and offer the design to the front."""
        cdef size_t slots = self.plant.slots, stations = self.plant.lines * slots
        cdef int* offer
        cdef int* count
        cdef size_t first = self._focus[0] * slots, second = self._focus[1] * slots
        state.log_odds = self.log_odds(state.failure, curve.others_supply + supply)
        # The first design scored is the one that `begin` read.
        if not isnan(self._exact_log_odds):
            if curve.grid > 1 and fabs(self._exact_log_odds - state.log_odds) < MOST_BIAS:
                self._bias = self._exact_log_odds - state.log_odds
                state.log_odds = self._exact_log_odds
            self._exact_log_odds = NAN
        if self.evaluations >= self.most_evaluations:
            state.energy = INFINITY
            return 0
        state.energy = self.energy(trial.priced, state.log_odds)
        self.evaluations += 1
        if state.log_odds < trial.to_beat:
            offer = self.front.add(trial.cost, state.log_odds)
            count = offer + stations
            memcpy(offer, self.offer, stations * sizeof(int))
            memcpy(count, self.count, stations * sizeof(int))
            write_line(one, offer + first, count + first)
            write_line(other, offer + second, count + second)
        return 0

    cdef double log_odds(self, double failure, double supply) noexcept nogil:
        """Return the log-odds. `supply` is halfway between the plant's full and mean output."""
        return log_odds_of(self.plant, failure, supply, self._bias)

    cdef double energy(self, double cost, double log_odds) noexcept nogil:
        return energy_of(&self.goal, cost, log_odds)

    cdef void _book(self, WorkingLine line, int sign) noexcept nogil:
        cdef int machines
        self._enter(line, sign)
        self.worth += sign * line.price()
        for machines in line.count:
            self.machines += sign * machines

    cdef inline void _enter(self, WorkingLine line, int sign) noexcept nogil:
        self.ledger.book_line(line.slots(), sign)


cdef inline double log_odds_of(
    Plant plant, double failure, double supply, double bias
) noexcept nogil:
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
