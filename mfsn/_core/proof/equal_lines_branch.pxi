# The tree search of the proof for equal lines: branch and bound over the designs of one line.
# Stations are fixed from the last to the first.
#
# Needs StationChoice from any_lines_branch.pxi; LineBound, Region, with_slack and more from
# equal_lines_bound.pxi; Resolution from equal_lines_table.pxi; Interval from load_bound.pxi;
# Option, Options from station_options.pxi.

cimport cython
from libc.math cimport INFINITY, floor, log
from libc.stdint cimport int64_t

from ..common.kernel cimport FrontTeam
from ..convolution.kernel cimport Convolution
from ..plant.kernel cimport Chances, DesignArrays, Plant, Step, cost_of

cdef enum:
    # The last bound before a design is scored divides a line's output into LAST_CELLS cells, and
    # uses sums of LAST entries.
    LAST_CELLS = 512
    LAST = 1024

# These are the table's resolutions at the least effort, for one line and for several. Each step of
# effort doubles the rows and the columns.
cdef Resolution ONE_LINE = Resolution(1e8, 2048, 1.0008), MORE_LINES = Resolution(2e7, 128, 1.006)
# The tree may take this multiple of the table's work, or of SMALL_TABLE if that is more. Beyond
# that, it is better to split the region.
cdef double PATIENCE_ONE_LINE = 8, PATIENCE = 32, SMALL_TABLE = 1e5
# The table treats a station as perfect if its failure probability is below LEAST_FAIL, which no
# front can tell from zero. If the front is known to reach the least failure probability that is
# wanted, NEGLIGIBLE_SHARE of that is added to the threshold.
cdef double NEGLIGIBLE_SHARE = 1e-4, LEAST_FAIL = 1e-24


@cython.final
cdef class LineBrancher(LineBound):
    cdef Region[::1] regions
    cdef list all_options           # the Options of each region
    cdef Convolution engine
    cdef double allowed             # the work allowed for the present region

    def __init__(self, Plant plant, bint whole_costs, regions, list options):
        LineBound.__init__(self, plant, whole_costs)
        self.regions, self.all_options = regions, options
        self.engine = Convolution(DesignArrays(plant, self.watch))

    cdef int search(self, Py_ssize_t item) except -1 nogil:
        with gil:
            self.options = self.all_options[item]
        self.region, self.work = &self.regions[item], 0.0
        self.region.done = self.examine(self.region)
        self.region.work = self.work + self.table.work
        return 0

    cdef bint examine(self, Region* region) except -1 nogil:
        """Search a region, and return whether all its designs that beat the front were found."""
        cdef int level = self.plant.processes
        cdef double scale = 2.0 ** region.effort, fixed_cost = self.options.fixed_cost
        cdef Resolution resolution = ONE_LINE if region.most == 1 else MORE_LINES
        resolution.work = resolution.work * scale * scale
        resolution.row_ratio = resolution.row_ratio ** (1 / scale)
        resolution.columns = <int>min(resolution.columns * scale, 1e5)
        region.high = min(region.high, self.cost_limit(0.0))
        cdef double budget = with_slack(region.high) - fixed_cost
        cdef double least = fixed_cost + self.table.prepare(
            self.options, region.least_top, budget, resolution
        )
        if least == INFINITY or region.high <= region.low:
            return True
        region.low = max(region.low, self.just_below(least))
        self.choose_amounts()
        self.sums.tolerance, self.table.negligible = scale ** -4, LEAST_FAIL
        if self.front.is_complete():
            self.table.negligible += (
                NEGLIGIBLE_SHARE * self.sums.tolerance * self.target_at(INFINITY) / region.most
            )
        self.table.fill(budget, resolution)
        self.begin()
        region.high = self.narrow(level, region.high)
        if region.high <= region.low:
            return True
        if region.fewest == region.most:
            self.allowed = max(self.table.work, SMALL_TABLE * scale * scale)
            self.allowed *= PATIENCE_ONE_LINE if region.most == 1 else PATIENCE
            self.dive_repeatedly(64 if region.most == 1 else 1)
            if self.descend(level, self.narrow(level, region.high)):
                return True
        self.raise_low(region)
        return False

    cdef int raise_low(self, Region* region) except -1 nogil:
        """Raise the region's lower cost as far as the bound alone rules out every design."""
        cdef double middle, alive = region.high
        cdef int _
        for _ in range(8):
            middle = floor((region.low + alive) / 2)
            if self.narrow(self.plant.processes, middle) > region.low:
                alive = middle
            else:
                region.low = max(region.low, middle)
        return 0

    cdef bint descend(self, int level, double budget) except -1 nogil:
        """Search the subtree with `level` open stations. Return False if the work runs out."""
        cdef const Option* option
        cdef bint done = True
        if budget <= self.region.low:
            return True
        if level == 0:
            self.score()
            return True
        for option in self.table.usable[level - 1]:
            if self.fixed[level].cost + option.cost > with_slack(budget):
                break
            self.work += 20
            if self.fix(level, option, budget):
                self.yields[level - 1] = Interval(option.passed, option.passed)
                done = self.descend(level - 1, self.narrow(level - 1, budget))
                self.yields[level - 1] = self.table.yields[level - 1]
            if not done or self.work > self.allowed:
                return False
        return True

    cdef int dive_repeatedly(self, int dives) except -1 nogil:
        """Dive for designs at falling budgets, to give the tree a front to prune with."""
        cdef double budget = self.region.high
        cdef double stride = (budget - self.region.low) / dives
        while self.work < self.allowed / 2:
            budget = self.narrow(self.plant.processes, budget)
            if budget <= self.region.low:
                break
            budget = min(budget - stride, self.just_below(self.dive(budget)))
        self.yields = self.table.yields
        return 0

    cdef double dive(self, double budget) except -1 nogil:
        """Fix each station to the option with the best bound, and score the design.

        Returns its cost, or infinity if some station has no option left.
        """
        cdef const Option* option
        cdef const Option* best
        cdef double failure, least
        cdef int level, column
        self.yields = self.table.yields
        for level in range(self.plant.processes, 0, -1):
            best = NULL
            least = 1.0
            for option in self.table.usable[level - 1]:
                if self.fix(level, option, budget):
                    column = self.column_of(level - 1, budget)
                    failure = self.least_failure(level - 1, column, ROUGH, 0.0)
                    if failure < least:
                        best, least = option, failure
            if best == NULL:
                return INFINITY
            self.fix(level, best, budget)
            self.yields[level - 1] = Interval(best.passed, best.passed)
        self.score()
        return self.fixed[0].cost

    cdef int score(self) except -1 nogil:
        """Evaluate a complete design exactly, unless its line's distribution rules it out."""
        cdef Chances chances = Chances(0.0, 1.0)
        cdef int slot, slots = self.plant.slots
        self.read_design()
        if self.engine.design.capacity < self.plant.base or self.engine.design.overrun() > 0:
            return 0
        cdef double cost = cost_of(self.engine.design.ledger)
        if self.region.most > 1 and self.is_ruled_out(cost):
            return 0
        self.evaluations += 1
        self.engine.measure(&chances)
        self.spend(self.region.most * min(self.engine.design.capacity - self.plant.base, 10_000))
        if chances.met == 0:
            return 0
        cdef double log_odds = log(max(chances.unmet / chances.met, 1e-300))
        if log_odds >= self.front.to_beat(cost):
            return 0
        cdef int* found = self.front.add(cost, log_odds)
        for slot in range(slots):
            found[slot] = self.engine.design.offer[slot]
            found[slots + slot] = self.engine.design.count[slot]
        found[2 * slots] = self.region.most
        return 0

    cdef int read_design(self) except -1 nogil:
        cdef int* offer = self.engine.design.offer.data()
        cdef int* count = self.engine.design.count.data()
        cdef const Option* option
        cdef int slot, slots = self.plant.slots, processes = self.plant.processes
        cdef StationChoice part
        for slot in range(slots):
            option = self.fixed[slot % processes].option
            part = StationChoice(option.parts[0].offer, 0)
            if <size_t>(slot // processes) < option.parts.size():
                part = option.parts[slot // processes]
            offer[slot], count[slot] = part.offer, part.count
        for slot in range(slots, self.plant.lines * slots):
            offer[slot] = offer[slot - slots]
            count[slot] = count[slot - slots] if slot < self.region.most * slots else 0
        self.spend(20 * self.plant.lines * slots)
        return self.engine.design.prepare()

    cdef bint is_ruled_out(self, double cost) except -1 nogil:
        """Return whether the line's exact distribution shows that the design can be skipped.

        It can if it belongs to another region, or cannot beat the front.
        """
        cdef const Step* steps = self.engine.design.build_line(0)
        cdef int64_t top = self.engine.design.top[0], cell = top // LAST_CELLS + 1
        cdef int step
        if top > self.region.most_top and steps[self.engine.design.line.size - 1].mass > 0:
            return True
        self.sums.line.assign(top // cell + 1, 0.0)
        cdef double* mass = self.sums.line.data()
        for step in range(self.engine.design.line.size):
            mass[(top - steps[step].output) // cell] += steps[step].mass
        return cost > self.cost_limit(self.sum_lines(top, cell, LAST, self.target_at(cost)))


def examine(list options, regions, whole_costs, front, bounds, threads, poll):
    """Search each of the `regions`, with its own `options`, for designs that beat the front.

    `front` and `bounds` are as for the local search. Returns those designs and the number of
    designs scored. A design is a row of one line's offers, its counts and the number of lines.
    """
    cdef Plant plant = (<Options>options[0]).plant
    arguments = plant, whole_costs, regions, options
    cdef FrontTeam team = FrontTeam(LineBrancher, arguments, threads, len(regions), poll)
    team.start_from(front, bounds, 2 * plant.slots + 1)
    team.run(len(regions))
    return team.found()[::2]
