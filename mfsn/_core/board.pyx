"""A design under local search: its stock, its energy, and the scoring of changes to it."""

from libc.math cimport NAN, exp, fabs, isnan, log
from libc.string cimport memcpy

from .line cimport Step
from .outlook cimport expected_miss, miss_at

# Past this risk, 1 - miss has no digits left, and the search is led by the lines' output instead.
cdef double HOPELESS = 25.0
# A larger error of the grid is no bias, but a step of the outlook that the grid has blurred.
cdef double MOST_BIAS = 0.1
# Rare events may add up to this share of the least risk of interest. Skipping them speeds up
# large lines several times over.
cdef double NEGLIGIBLE = 1e-5
# This many times `softness` above the target, the energy goes on as a straight line.
cdef double BEND = 4.0


cdef class Board:
    def __init__(self, Plant plant, Watch watch):
        self.plant, self.watch, self._drafts = plant, watch, []
        self.left.resize(plant.offers.size())
        for _ in range(plant.lines):
            draft = self.new_draft()
            self.lines.push_back(<PyObject*>draft)

    cdef Draft new_draft(self):
        self._drafts.append(Draft(self.plant))
        return self._drafts[len(self._drafts) - 1]

    cdef int begin(self, double exact_risk, double least_risk) except -1 nogil:
        cdef int index, start
        cdef double negligible = NEGLIGIBLE * exp(min(0.0, least_risk)) / self.harvest.stations
        with gil:
            for draft in self._drafts:
                (<Draft>draft).output.negligible = negligible
        for index in range(<int>self.left.size()):
            self.left[index] = self.plant.offers[index].stock
        self.cost, self._bias, self._exact_risk = 0.0, 0.0, exact_risk
        for index in range(self.plant.lines):
            start = index * self.plant.processes
            (<Draft>self.lines[index]).read(self.offer + start, self.count + start)
            (<Draft>self.lines[index]).build()
            self._book(<Draft>self.lines[index], 1)
        return 0

    cdef void lift(self, int one, int other) noexcept nogil:
        """Put two lines in focus, or one if they are the same."""
        self._focus[0], self._focus[1] = one, other
        self._book(<Draft>self.lines[one], -1)
        if other != one:
            self._book(<Draft>self.lines[other], -1)

    cdef int place(self) except -1 nogil:
        """Put the lifted lines back, as they now are."""
        cdef int k, start
        cdef PyObject* line
        for k in range(1 + (self._focus[0] != self._focus[1])):
            line, start = self.lines[self._focus[k]], self._focus[k] * self.plant.processes
            write_line(<Draft>line, self.offer + start, self.count + start)
            (<Draft>line).build()
            self._book(<Draft>line, 1)
        return 0

    cdef int measure(self, Outlook outlook, Draft line, double bar, State* state) except -1 nogil:
        """Whether the design with this line has an energy below `bar`. If so, `state` is valid."""
        cdef double cost = self.cost + line.cost(), mean = 0.0
        cdef int64_t top = line.top()
        cdef int k
        # The line can do no better than with every machine up.
        cdef double risk = self.risk(miss_at(outlook, top), outlook.others_supply + top)
        if self.energy(cost, risk) >= bar and risk >= self.harvest.to_beat(cost):
            return self.watch.tick(200)
        line.build()
        state.miss = expected_miss(outlook, line.output)
        for k in range(line.output.size):
            mean += line.output.steps[k].mass * line.output.steps[k].output
        self._settle(outlook, line, line, cost, (top + mean) / 2, state)
        self.watch.tick(500 + 50 * line.output.size)
        return state.energy < bar

    cdef int measure_pair(
        self, Outlook outlook, Draft one, Draft other, State* state
    ) except -1 nogil:
        """The state of the design with two built lines."""
        cdef double given, supply = (one.top() + other.top()) / 2.0
        cdef Step step
        cdef int k, j
        state.miss = 0.0
        for k in range(one.output.size):
            step, given = one.output.steps[k], 0.0
            for j in range(other.output.size):
                given += other.output.steps[j].mass * miss_at(
                    outlook, step.output + other.output.steps[j].output
                )
            state.miss += step.mass * given
            supply += step.mass * step.output / 2
            self.watch.tick(50 + 4 * other.output.size)
        for j in range(other.output.size):
            supply += other.output.steps[j].mass * other.output.steps[j].output / 2
        cdef double cost = self.cost + one.cost() + other.cost()
        return self._settle(outlook, one, other, cost, supply, state)

    cdef int _settle(
        self, Outlook outlook, Draft one, Draft other, double cost, double supply, State* state
    ) except -1 nogil:
        """Complete a state from its `miss`, and offer the design to the harvest."""
        cdef size_t stations = self.harvest.stations, processes = self.plant.processes
        cdef int* offer
        cdef int* count
        cdef size_t first = self._focus[0] * processes, second = self._focus[1] * processes
        state.risk = self.risk(state.miss, outlook.others_supply + supply)
        if not isnan(self._exact_risk):  # the first design scored is the one that `begin` read
            if outlook.grid > 1 and fabs(self._exact_risk - state.risk) < MOST_BIAS:
                self._bias, state.risk = self._exact_risk - state.risk, self._exact_risk
            self._exact_risk = NAN
        state.energy = self.energy(cost, state.risk)
        self.evaluations += 1
        if state.risk < self.harvest.to_beat(cost):
            offer = self.harvest.add(cost, state.risk)
            count = offer + stations
            memcpy(offer, self.offer, stations * sizeof(int))
            memcpy(count, self.count, stations * sizeof(int))
            write_line(one, offer + first, count + first)
            write_line(other, offer + second, count + second)
        return 0

    cdef double risk(self, double miss, double supply) noexcept nogil:
        """`supply` lies halfway between the plant's full output and its mean output."""
        if miss < 1 - 1e-10:
            return log(miss / (1 - miss)) + self._bias
        return HOPELESS + 100.0 * self.plant.lines * max(0.0, 1 - supply / self.plant.peak)

    cdef double energy(self, double cost, double risk) noexcept nogil:
        cdef double excess = (risk - self.goal.target) / self.goal.softness
        cdef double bent = min(excess, BEND)
        return cost + self.goal.slope * self.goal.softness * exp(bent) * (1 + excess - bent)

    cdef void _book(self, Draft line, int sign) noexcept nogil:
        cdef int process
        for process in range(self.plant.processes):
            self.left[line.offer[process]] -= sign * line.count[process]
        self.cost += sign * line.cost()


cdef inline void write_line(Draft line, int* offer, int* count) noexcept nogil:
    memcpy(offer, line.offer.data(), line.offer.size() * sizeof(int))
    memcpy(count, line.count.data(), line.count.size() * sizeof(int))
