# The pruning test of the proof for equal lines. It decides whether a partly fixed line can still
# beat the front, and up to which cost.
#
# Needs ROUNDING from any_lines_bound.pxi; LineTable, tail_at, SURELY_FAILS from
# equal_lines_table.pxi; Interval, LoadBound, load_bound from load_bound.pxi; Option, Options from
# station_options.pxi; SumBound from sum_bound.pxi.

from libc.math cimport INFINITY, exp, floor, log, nextafter
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport FrontWorker
from ..plant.kernel cimport Plant, Tail

import numpy as np

cdef enum:
    LEVEL_GROUPS = 32       # the most levels of demand that one line's table tells apart
    # A line's output is divided into CELLS cells. A sum of lines has ROUGH entries for a first
    # bound, and FINE entries for a second bound on what survives the first.
    CELLS = 96
    ROUGH = 96
    FINE = 384


cdef struct Region:
    # The designs with `fewest` to `most` lines, a full output per line from `least_top` to
    # `most_top`, and a cost in (low, high].
    int64_t fewest
    int64_t most
    int64_t least_top
    int64_t most_top
    double low
    double high
    int64_t effort          # Each step of effort gives a finer table and a longer search.
    # `examine` sets these, and narrows the costs to those at which a design may beat the front.
    int64_t done
    double work


REGION = np.dtype(
    [(name, "i8") for name in ("fewest", "most", "least_top", "most_top")]
    + [("low", "f8"), ("high", "f8"), ("effort", "i8"), ("done", "i8"), ("work", "f8")]
)


cdef struct Fixed:
    # What is known about a line from its fixed stations.
    const Option* option    # the option of the station that was fixed last
    double cost
    double flow             # the least flow out of the last open station, per good unit
    size_t row              # the table row of `flow`
    vector[double] used
    vector[Tail] tails      # the probabilities of making less than each amount, and at least it


cdef class LineBound(FrontWorker):
    cdef Plant plant
    cdef bint whole_costs
    cdef LineTable table
    cdef SumBound sums
    cdef Region* region
    cdef Options options
    cdef vector[Fixed] fixed        # for each number of open stations
    cdef vector[Interval] yields
    cdef vector[double] weights     # each amount's probability, if there is one line
    cdef int64_t cell               # the gap between amounts, if there are several lines
    cdef double safety              # covers the rounding of the table's floats
    cdef double work

    def __init__(self, Plant plant, bint whole_costs):
        self.plant, self.whole_costs, self.table = plant, whole_costs, LineTable(plant, self.watch)
        self.sums = SumBound(plant)
        self.fixed.resize(plant.processes + 1)
        self.safety = 1 - 3e-7 * (plant.processes + 2)

    cdef int choose_amounts(self) except -1 nogil:
        cdef size_t index, levels = self.plant.levels.size()
        cdef int64_t cells, top = self.region.most_top
        self.table.amounts.clear()
        self.weights.clear()
        if self.region.most > 1:
            self.cell = top // CELLS + 1
            for cells in range(top // self.cell, 0, -1):
                self.table.amounts.push_back(top - cells * self.cell + 1)
            if self.table.amounts.empty():
                self.table.amounts.push_back(top + 1)
            return 0
        for index in range(levels):  # A group of levels counts as its lowest level.
            if index * LEVEL_GROUPS // levels >= self.weights.size() or index == levels - 1:
                self.table.amounts.push_back(self.plant.levels[index].units)
                self.weights.push_back(0.0)
            self.weights[self.weights.size() - 1] += self.plant.levels[index].weight
        return 0

    cdef int begin(self) except -1 nogil:
        cdef size_t index, size = self.table.amounts.size()
        for index in range(self.fixed.size()):
            self.fixed[index].used.assign(self.plant.limits.size(), 0.0)
            self.fixed[index].tails.assign(size, Tail(self.plant.line_down, self.plant.line_up))
        cdef Fixed* root = &self.fixed.back()
        root.cost, root.flow, root.row = self.options.fixed_cost, 1.0, 0
        if self.table.amounts[0] == 0:
            root.tails[0] = Tail(0.0, 1.0)
        self.yields = self.table.yields
        return 0

    cdef bint fix(self, int level, const Option* option, double budget) noexcept nogil:
        """Give the last of `level` open stations an option. Return False if it is not allowed."""
        cdef const Fixed* before = &self.fixed[level]
        cdef Fixed* after = &self.fixed[level - 1]
        cdef size_t index, step = 0, limits = before.used.size()
        cdef Tail tail
        for index in range(limits):
            after.used[index] = before.used[index] + option.uses[index]
            if after.used[index] + self.table.least_use[(level - 1) * limits + index] > with_slack(
                self.plant.limits[index]
            ):
                return False
        cdef LoadBound bounds = load_bound(self.plant, level - 1, option.passed, self.yields.data())
        cdef double load = before.flow * bounds.load
        if not self.table.has_top(option, load):
            return False
        after.option, after.cost = option, before.cost + option.cost
        after.flow = before.flow * bounds.enters
        after.row = self.table.row_of(level - 1, after.flow)
        if after.cost + self.table.least_cost[level - 1][after.row] > with_slack(budget):
            return False
        for index in range(before.tails.size()):
            tail = tail_at(option, self.table.amounts[index] * load, &step)
            after.tails[index] = Tail(
                before.tails[index].fail + before.tails[index].reach * tail.fail,
                before.tails[index].reach * tail.reach,
            )
        return True

    cdef inline int column_of(self, int level, double budget) noexcept nogil:
        return self.table.column_of(level, with_slack(budget) - self.fixed[level].cost)

    cdef double narrow(self, int level, double budget) except? -1 nogil:
        """Return the most that a design with these fixed stations can cost and beat the front.

        No design within the budget is more reliable than the bound at that budget. Such a design
        beats the front only below some cost, which becomes the next budget. Returns minus infinity
        if no budget is left.
        """
        cdef const Fixed* fixed = &self.fixed[level]
        cdef double least = fixed.cost + self.table.least_cost[level][fixed.row]
        cdef double failure, wanted = 0.0
        cdef int column, tried = -1, size = ROUGH
        while budget > self.region.low and least <= with_slack(budget):
            column = self.column_of(level, budget) if level else 0
            if column == tried:
                if size == FINE or self.region.most == 1:
                    return budget
                size = FINE
            tried = column
            if self.region.most > 1:
                wanted = self.target_at(budget)
            failure = self.least_failure(level, column, size, wanted)
            budget = min(budget, self.cost_limit(failure))
        return -INFINITY

    cdef inline double target_at(self, double cost) noexcept nogil:
        """Return roughly the failure probability that a design of this cost has to beat."""
        return exp(min(0.0, max(self.front.to_beat(cost), self.front.least_log_odds)))

    cdef double least_failure(self, int level, int column, int size, double wanted) except -1 nogil:
        cdef const Fixed* fixed = &self.fixed[level]
        cdef const float* fails = self.table.fails(level, fixed.row, column, fixed.used.data())
        cdef size_t index, amounts = fixed.tails.size()
        cdef double fail, below = 0.0
        if self.region.most == 1:
            for index in range(amounts):
                below += self.weights[index] * self.least_fail(fixed.tails[index], fails[index])
            self.spend(50 + 3 * amounts)
            return below / ROUNDING
        self.sums.line.assign(amounts + 1, 0.0)
        if self.region.most_top >= self.cell:
            for index in range(amounts):
                fail = max(below, self.least_fail(fixed.tails[index], fails[index]))
                self.sums.line[amounts - index], below = fail - below, fail
        self.sums.line[0] = 1 - below
        return self.sum_lines(self.region.most_top, self.cell, size, wanted)

    cdef inline double least_fail(self, Tail fixed, float tabled) noexcept nogil:
        """Combine the fixed stations' failure probability with the table's.

        Only the table's part gets the safety margin. Otherwise ties could not be ruled out.
        """
        cdef double rest = 1.0 if tabled > SURELY_FAILS else min(<double>tabled, 1.0) * self.safety
        return min(1.0, fixed.fail + fixed.reach * rest) * (1 - 4e-16 * self.plant.processes)

    cdef double sum_lines(self, int64_t top, int64_t cell, int size, double wanted) except -1 nogil:
        """Return a lower bound on the failure probability of all lines together.

        It is 1 only if the lines cannot make the demand, and never through rounding.
        """
        if self.region.most * top < self.plant.base:
            return 1.0
        self.sums.work = 300
        cdef double failure = self.sums.least_failure(self.region.most, top, cell, size, wanted)
        self.spend(self.sums.work)
        return min(failure, 1.0) / (ROUNDING + 1.2e-16 * size * self.region.most)

    cdef inline int spend(self, int64_t work) except -1 nogil:
        self.work += work
        return self.watch.tick(work)

    cdef double cost_limit(self, double failure) noexcept nogil:
        if failure >= 1:
            return -INFINITY
        cdef double cost = self.front.highest_wanted_cost(log(max(failure, 1e-300) / (1 - failure)))
        return floor(cost) if self.whole_costs else cost

    cdef inline double just_below(self, double cost) noexcept nogil:
        """Return a cost below the true cost of every design whose lower bound is `cost`."""
        return cost - 1 if self.whole_costs else nextafter(cost * (1 - 1e-12), -INFINITY)


cdef inline double with_slack(double amount) noexcept nogil:
    """Allow for sums of costs and uses that are taken in another order than the ledger's."""
    return amount * (1 + 1e-12)
