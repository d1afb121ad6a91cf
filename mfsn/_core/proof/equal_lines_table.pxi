# The table of lower bounds on failure probability that the proof for equal lines prunes with. It is
# filled for each region by dynamic programming over the processes.
#
# Needs safely_less from any_lines_table.pxi; Interval, LoadBound, load_bound and more from
# load_bound.pxi; Option, Options from station_options.pxi.

cimport cython
from libc.math cimport INFINITY, floor, fmod, sqrt
from libcpp.algorithm cimport fill_n, sort
from libcpp.vector cimport vector

from ..common.kernel cimport Watch
from ..plant.kernel cimport Plant

cdef enum:
    MOST_CELLS = 1 << 25    # 128 MB for each thread
    FEWEST_COLUMNS = 16
    RUN = 64                # the fewest cells that the inner loop takes at once

# An amount that cannot be made at all gets a failure probability of 2, so that it can be told from
# one that is merely unlikely. Rounding alone never takes a probability past SURELY_FAILS.
cdef float CANNOT = 2.0, SURELY_FAILS = 1.001
cdef double SAME_FLOW = 1 + 4e-15


cdef struct Axis:
    # A table axis, for cost or for one limit. Each option's excess over the least of its process is
    # rounded down to a multiple of `step`.
    double step
    int columns


cdef struct Resolution:
    double work         # the approximate work allowed for filling the table
    int columns         # the most columns on an axis
    double row_ratio    # the least ratio between the flows of adjacent rows


@cython.final
cdef class LineTable:
    # Holds, for each of `amounts`, the least probability that the open stations cannot make it.
    # That depends on the flow out of the last of them per good unit, on a budget, and on what is
    # left of one limit. The open stations are the first `level` stations. Every station must be
    # able to make `top`.
    cdef Plant plant
    cdef Watch watch
    cdef vector[Interval] yields
    cdef vector[double] amounts             # in rising order; set by the owner
    cdef double negligible                  # Rarer failures count as none. The owner sets this.
    cdef double top
    cdef vector[vector[const Option*]] usable  # each process's options that suit the region
    cdef vector[vector[double]] flows       # [level][row], rising
    cdef vector[vector[double]] least_cost  # [level][row]: the open stations' least cost
    cdef vector[double] cheapest            # [level]: the sum of each open station's least cost,
    cdef vector[double] least_use           # [level][limit]: the open stations' least use
    cdef Axis cost
    cdef Axis use
    cdef int limit                          # the limit that the `use` axis is for, or -1
    cdef double work
    cdef vector[size_t] _first_row          # the index of each level's first row
    cdef vector[float] _fail                # [row][use][cost][amount]
    cdef vector[float] _fails               # one option's failure probabilities, repeated
    cdef vector[float] _reaches
    cdef vector[const Option*] _entered     # the options used in the row that is being filled
    cdef vector[float] _entered_fails

    def __init__(self, Plant plant, Watch watch):
        self.plant, self.watch = plant, watch
        yield_ranges(plant, self.yields)
        self.usable.resize(plant.processes)
        self.flows.resize(plant.processes + 1)
        self.least_cost.resize(plant.processes + 1)

    cdef double prepare(
        self, Options options, double top, double budget, Resolution resolution
    ) except -1 nogil:
        """Choose the usable options and the rows.

        Returns the least that the stations can cost, or infinity if that is over budget.
        """
        cdef int level
        self.top, self.work = top, 0.0
        self.flows[self.plant.processes].assign(1, 1.0)
        for level in range(self.plant.processes, 0, -1):
            if not self._follow_flows(options, level, budget, resolution.row_ratio):
                return INFINITY
        self.flows[0].assign(1, 0.0)
        self.least_cost[0].assign(1, 0.0)
        self.cheapest.assign(1, 0.0)
        self.least_use.assign(self.plant.limits.size(), 0.0)
        for level in range(1, self.plant.processes + 1):
            self._sum_least(level)
        cdef double least = self.least_cost.back()[0]
        return least if least <= budget else INFINITY

    cdef bint _follow_flows(
        self, Options options, int level, double budget, double ratio
    ) except -1 nogil:
        """Choose the options of the last open station, and the rows of the level below."""
        cdef vector[double]* below = &self.flows[level - 1]
        cdef vector[double] seen
        cdef const Option* option
        cdef LoadBound bounds
        cdef size_t index, kept = 0
        cdef double flow, passed
        self.usable[level - 1].clear()
        below.clear()
        for index in range(options.at[level - 1].size()):
            option = &options.at[level - 1][index]
            bounds = self.bounds_of(level - 1, option)
            if option.cost <= budget and self.has_top(option, self.flows[level][0] * bounds.load):
                self.usable[level - 1].push_back(option)
                for passed in seen:
                    if passed == option.passed:
                        break
                else:
                    seen.push_back(option.passed)
                    for flow in self.flows[level]:
                        below.push_back(flow * bounds.enters)
        if below.empty():
            return False
        sort(below.begin(), below.end())
        ratio = max(ratio, (below.back() / below.front()) ** (1.0 / 512))
        for index in range(1, below.size()):
            if below[0][index] > below[0][kept] * ratio:
                kept += 1
                below[0][kept] = below[0][index]
        below.resize(kept + 1)
        return True

    cdef int _sum_least(self, int level) except -1 nogil:
        cdef size_t row, limit, limits = self.plant.limits.size()
        cdef const Option* option
        cdef LoadBound bounds
        cdef double flow, least
        self.least_cost[level].assign(self.flows[level].size(), INFINITY)
        for option in self.usable[level - 1]:
            bounds = self.bounds_of(level - 1, option)
            for row in range(self.flows[level].size()):
                flow = self.flows[level][row]
                if self.has_top(option, flow * bounds.load):
                    least = self.least_cost[level - 1][self.row_of(level - 1, flow * bounds.enters)]
                    least += option.cost
                    self.least_cost[level][row] = min(self.least_cost[level][row], least)
        self.cheapest.push_back(self.cheapest.back() + self.usable[level - 1][0].cost)
        for limit in range(limits):
            least = INFINITY
            for option in self.usable[level - 1]:
                least = min(least, option.uses[limit])
            self.least_use.push_back(self.least_use[(level - 1) * limits + limit] + least)
        self.work += 30.0 * self.usable[level - 1].size() * self.flows[level].size()
        return self.watch.tick(30 * self.usable[level - 1].size() * self.flows[level].size())

    cdef inline LoadBound bounds_of(self, int process, const Option* option) noexcept nogil:
        return load_bound(self.plant, process, option.passed, self.yields.data())

    cdef inline bint has_top(self, const Option* option, double load) noexcept nogil:
        return option.top >= safely_less(self.top * load)

    cdef inline size_t row_of(self, int level, double flow) noexcept nogil:
        """Return a flow's row, rounding down. The first row holds the least possible flow."""
        cdef const double* flows = self.flows[level].data()
        cdef size_t half, row = 0, left = self.flows[level].size()
        while left > 1:
            half = left // 2
            row += half if flows[row + half] <= flow * SAME_FLOW else 0
            left -= half
        return row

    cdef int fill(self, double budget, Resolution resolution) except -1 nogil:
        cdef int level
        cdef size_t row, rows = 0
        cdef double options, per_cell = 0.0
        self._first_row.clear()
        for level in range(self.plant.processes + 1):
            self._first_row.push_back(rows)
            rows += self.flows[level].size()
            if level:
                # If there are many options, most are dominated in each row.
                options = self.usable[level - 1].size()
                per_cell += self.flows[level].size() * min(options, 6 * sqrt(options))
        per_cell *= 0.3 * self.amounts.size()
        self._lay_out(
            budget - self.cheapest.back(),
            min(resolution.work / per_cell, <double>MOST_CELLS / (rows * self.amounts.size())),
            resolution.columns,
        )
        cdef size_t size = self._row_size()
        if rows * size > 4 * MOST_CELLS:
            too_large()
        if self._fail.size() < rows * size:
            self._fail.clear()
            self._fail.resize(rows * size)
        fill_n(self._fail.begin(), size, 0.0)
        for level in range(1, self.plant.processes + 1):
            for row in range(self.flows[level].size()):
                self._fill_row(level, row)
        return 0

    cdef inline size_t _row_size(self) noexcept nogil:
        return self.amounts.size() * self.cost.columns * self.use.columns

    cdef void _lay_out(self, double excess, double cells, int most) noexcept nogil:
        """Choose the axes. The second is for the limit that the options could exceed most."""
        cdef size_t limit, limits = self.plant.limits.size()
        cdef double spare, wanted, left = 0.0, tightest = 1.0
        cdef const Option* option
        cdef int process
        self.limit, self.use = -1, Axis(INFINITY, 1)
        for limit in range(limits):
            spare = self.plant.limits[limit] - self.least_use[self.plant.processes * limits + limit]
            wanted = 0.0
            for process in range(self.plant.processes):
                option = self.usable[process].back()
                wanted += option.uses[limit] - self._least_use_at(process, limit)
            if wanted > tightest * max(spare, 1e-300):
                self.limit, tightest, left = limit, wanted / max(spare, 1e-300), spare
        if self.limit >= 0:
            self.use = self._axis(self.limit, left, min(sqrt(cells), most))
        self.cost = self._axis(-1, excess, min(cells / self.use.columns, most))
        if self.limit >= 0:
            self.use = self._axis(self.limit, left, min(cells / self.cost.columns, most))

    cdef inline double _least_use_at(self, int process, int limit) noexcept nogil:
        cdef size_t limits = self.plant.limits.size(), index = process * limits + limit
        return self.least_use[index + limits] - self.least_use[index]

    cdef inline double _excess(self, int process, const Option* option, int limit) noexcept nogil:
        if limit < 0:
            return option.cost - self.usable[process][0].cost
        return max(0.0, option.uses[limit] - self._least_use_at(process, limit))

    cdef Axis _axis(self, int limit, double span, double columns) noexcept nogil:
        """Return the axis for a limit, or for cost if `limit` is -1.

        If the options' common divisor is coarse enough, it is the step, and nothing is rounded.
        """
        cdef double rest, divisor = 0.0
        cdef double step = max(span, 1e-200) / (max(columns, FEWEST_COLUMNS) - 1)
        cdef const Option* option
        cdef int process
        for process in range(self.plant.processes):
            for option in self.usable[process]:
                rest = self._excess(process, option, limit)
                while rest > 0 and not 0 < divisor < step:
                    divisor, rest = rest, fmod(divisor, rest)
        step = max(step, divisor)
        return Axis(step, <int>(max(span, 0.0) / step + 1e-6) + 1)

    cdef int _fill_row(self, int level, size_t row) except -1 nogil:
        cdef size_t size = self.amounts.size(), run = size * (1 + RUN // size)
        cdef size_t source, shift, first, index, width = size * self.cost.columns
        cdef double flow = self.flows[level][row], column, moved = 0.0
        cdef float* best = &self._fail[(self._first_row[level] + row) * self._row_size()]
        cdef const float* before
        cdef const Option* option
        cdef LoadBound bounds
        cdef int use
        fill_n(best, self._row_size(), CANNOT)
        self._fails.resize(run)
        self._reaches.resize(run)
        self._entered.clear()
        self._entered_fails.clear()
        for option in self.usable[level - 1]:
            column = self._excess(level - 1, option, -1) / self.cost.step
            if self.limit >= 0:
                moved = self._excess(level - 1, option, self.limit) / self.use.step
            bounds = self.bounds_of(level - 1, option)
            if column >= self.cost.columns:
                break
            if moved >= self.use.columns or not self.has_top(option, flow * bounds.load):
                continue
            source = self.row_of(level - 1, flow * bounds.enters)
            before = &self._fail[(self._first_row[level - 1] + source) * self._row_size()]
            if not self._enter(option, flow * bounds.load):
                continue
            shift = size * <size_t>column
            # Each station's rounding can hide up to a column.
            column += (
                self.least_cost[level - 1][source] - self.cheapest[level - 1]
            ) / self.cost.step
            first = max(shift, size * <size_t>max(0.0, min(column - level - 1, self.cost.columns)))
            for use in range(<int>moved, self.use.columns):
                index = first
                while index < width:
                    keep_least(
                        best + use * width + index,
                        before + (use - <int>moved) * width + index - shift,
                        self._fails.data(), self._reaches.data(), min(run, width - index),
                    )
                    index += run
            self.work += 0.3 * (width - first) * self.use.columns
            self.watch.tick(self._row_size() // 4)
        self.work += 50 * self.usable[level - 1].size()
        return self.watch.tick(50 * self.usable[level - 1].size())

    cdef bint _enter(self, const Option* option, double load) except -1 nogil:
        """Load an option's probabilities, or return False if a cheaper one dominates it here."""
        cdef size_t index, other, step = 0, size = self.amounts.size()
        cdef const Option* rival
        cdef Tail tail
        for index in range(size):
            tail = tail_at(option, self.amounts[index] * load, &step)
            if tail.fail < self.negligible:
                tail = Tail(0.0, 1.0)
            elif tail.reach == 0:
                tail.fail = CANNOT
            self._fails[index], self._reaches[index] = tail.fail, tail.reach
        for other in range(self._entered.size(), 0, -1):
            rival = self._entered[other - 1]
            if rival.passed != option.passed or (
                self.limit >= 0 and rival.uses[self.limit] > option.uses[self.limit]
            ):
                continue
            for index in range(size):
                if self._entered_fails[(other - 1) * size + index] > self._fails[index]:
                    break
            else:
                return False
        self._entered.push_back(option)
        for index in range(size):
            self._entered_fails.push_back(self._fails[index])
        for index in range(size, self._fails.size()):
            self._fails[index] = self._fails[index - size]
            self._reaches[index] = self._reaches[index - size]
        return True

    cdef inline int column_of(self, int level, double budget) noexcept nogil:
        return column_on(self.cost, budget - self.cheapest[level])

    cdef inline const float* fails(
        self, int level, size_t row, int column, const double* used
    ) noexcept nogil:
        """Return the bound for each amount. `used` is the fixed stations' use of each limit."""
        cdef size_t use = 0, limits = self.plant.limits.size()
        cdef double left
        if self.limit >= 0:
            left = self.plant.limits[self.limit] * (1 + 1e-12) - used[self.limit]
            use = column_on(self.use, left - self.least_use[level * limits + self.limit])
        use += (self._first_row[level] + row) * self.use.columns
        return &self._fail[(use * self.cost.columns + column) * self.amounts.size()]


cdef inline int column_on(Axis axis, double excess) noexcept nogil:
    return <int>max(0.0, min(floor(excess / axis.step + 1e-6), axis.columns - 1.0))


cdef inline Tail tail_at(const Option* option, double amount, size_t* step) noexcept nogil:
    """Return the probabilities that an option's capacity is below `amount`, and that it is not.

    `step` is a cursor that starts at 0, so amounts must rise from call to call.
    """
    if option.perfect:
        return Tail(0.0, 1.0)
    amount = safely_less(amount)
    while step[0] < option.distribution.size() and option.distribution[step[0]].amount < amount:
        step[0] += 1
    if step[0] == option.distribution.size():
        return Tail(1.0, 0.0)
    return Tail(option.distribution[step[0]].fail, option.distribution[step[0]].reach)


cdef inline void keep_least(
    float* best, const float* before, const float* fail, const float* reach, size_t size
) noexcept nogil:
    cdef size_t index
    for index in range(size):
        best[index] = min(best[index], fail[index] + reach[index] * before[index])
