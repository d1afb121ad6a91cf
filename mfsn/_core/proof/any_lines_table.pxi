# The table of lower bounds on failure probability that the proof for any lines prunes with. It is
# filled by dynamic programming over the processes.
#
# Needs Interval, LoadBound, load_bound and more from load_bound.pxi; TailStep from
# output_distribution.pxi.

cimport cython
from libc.math cimport INFINITY, ceil, floor
from libc.stdint cimport int64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker
from ..plant.kernel cimport (
    CostBound, Hazard, OfferTerms, Plant, Tail, fill_hazards, fill_tails, installed_at,
)

from ..plant.kernel import BOUND_SLACK

cdef double BELOW_ONE = 1 - BOUND_SLACK
# Steps of an `edges` list are merged while the probability grows by less than this factor. A larger
# factor is faster but gives a looser bound.
cdef double EDGE_RATIO = 1.15

cdef enum:
    MOST_TAILS = 1 << 24  # 256 MB
    MOST_ENTRIES = 1 << 25  # 256 MB; a plant with many processes gets fewer rows to fit
    NEVER = 1 << 30  # the budget for a flow that cannot be made


cdef struct Edge:
    double flow     # the greatest flow that this step covers
    double fail     # the least probability of falling short of such a flow


cdef struct Scale:
    # How the flows out of one process are laid out in rows.
    double factor   # scales the least flow that matters to 1
    int last_row    # All higher flows fall in this row.


@cython.final
cdef class BoundTable:
    # Holds the least probability that a line's open processes, on a given budget, fall short of a
    # given flow out of the last of them. The "level" is the number of open processes. A budget
    # counts only the excess over the cheapest possible station of each process, and column b allows
    # an excess of less than (b + 1) * width.
    cdef Plant plant
    cdef vector[int] order              # the processes, in the order in which they are fixed
    cdef vector[int] place              # each process's position in `order`
    cdef double width
    cdef int columns
    cdef int rows                       # Each row is a range of flows, scored at its lower end.
    cdef int _shift                     # A scaled flow's row is (bits >> _shift) - _first_key.
    cdef int64_t _first_key
    cdef vector[Scale] scales           # for each level
    cdef vector[double] fail            # [level][row][column]
    cdef vector[int] least_column       # [level][row]: the first column that can make the flow
    cdef vector[vector[Edge]] edges     # [level][column]: the same table, as steps in the flow
    cdef vector[Interval] yields
    cdef vector[int] fewest             # for each offer, the fewest machines worth trying
    cdef vector[int] most               # for each offer, the most machines within the budget
    cdef CostBound _costs
    cdef int _line                      # any one of the lines that share this table
    cdef vector[double] _cheapest       # for each offer, the least cost of a station of its process
    cdef vector[size_t] _first_tail
    cdef vector[Tail] _tails

    def __init__(
        self, CostBound costs, stations, order, budgets, flows, double perfect, int threads, poll
    ):
        """Fill the table.

        `stations` holds a line and two lists with an entry for each offer: the least cost of a
        station for its process, and the most machines that a station may have. `budgets` holds the
        step to which costs are rounded down, the steps in a column, and the number of columns.
        `flows` holds the least and the greatest flow that matter out of each process, and the most
        rows. A station whose failure probability is below `perfect` counts as one that cannot fail.

        Raises OverflowError if stations can have too many machines.
        """
        cdef Plant plant = costs.plant
        step, steps, columns = budgets
        least_flow, most_flow, most_rows = flows
        most_rows = max(8, min(most_rows, MOST_ENTRIES // (columns * (plant.processes + 1))))
        self.plant, self.width, self.columns, self._costs = plant, step * steps, columns, costs
        self._line, self._cheapest, self.most = stations
        self.order, self.place = order, [order.index(process) for process in range(len(order))]
        yield_ranges(plant, self.yields)
        cdef vector[Scale] scales = lay_out_rows(self, least_flow, most_flow, most_rows)
        self.scales.push_back(scales[0])
        list_tails(self)
        self.fail.resize((plant.processes + 1) * <size_t>self.rows * columns)
        self.least_column.resize((plant.processes + 1) * self.rows)
        self.edges.resize((plant.processes + 1) * columns)
        cdef Stage stage = Stage(self, step, steps, perfect)
        cdef Team fillers = Team(RowFiller, (stage,), threads, self.rows, poll)
        for level in range(1, plant.processes + 1):
            # Flow is followed in process order, so only a later process can extend the stage.
            if order[plant.processes - level] < stage.process:
                stage.restart()
            for process in sorted(order[plant.processes - level:]):
                if process > stage.process:
                    stage.switch_to(process, level, scales[process])
                    fillers.run(stage.scale.last_row + 1)
            self.scales.push_back(stage.scale)
            if plant.lines > 1:  # Only other lines are read as distributions.
                list_edges(self, level)

    cdef double excess(self, int offer, int count) noexcept nogil:
        """A lower bound on what a station costs beyond the cheapest one for its process."""
        return self._costs.unmixed(self._line, offer, count) - self._cheapest[offer]

    cdef double flow_at(self, Scale scale, int row) noexcept nogil:
        """Return the flow at the lower end of a row."""
        cdef int64_t bits = (self._first_key + row) << self._shift
        cdef double flow
        memcpy(&flow, &bits, sizeof(flow))
        return flow / scale.factor if row else 0.0

    cdef const Tail* tails(self, int offer, int count) noexcept nogil:
        """Return Pr(fewer than k machines are up) and its complement, for k = 0 .. count + 1."""
        return &self._tails[self._first_tail[offer] + <size_t>(count - 1) * (count + 4) // 2]

    cdef int as_steps(
        self, int level, int column, double flow, vector[TailStep]& steps
    ) except -1 nogil:
        """Write a column as a distribution of good output, where each good unit needs `flow`."""
        cdef const vector[Edge]* edges = &self.edges[level * self.columns + column]
        cdef size_t edge, used = 0
        cdef int64_t output, last = 0
        cdef double per_flow = 1 / safely_less(flow)
        steps.resize(edges.size())
        for edge in range(edges.size()):
            output = <int64_t>min(edges[0][edge].flow * per_flow, <double>self.plant.peak)
            steps[used] = TailStep(output, edges[0][edge].fail, 1 - edges[0][edge].fail)
            used += output > last
            last = output
        steps.resize(used)
        return 0


cdef vector[Scale] lay_out_rows(BoundTable table, least, most, int most_rows):
    """Return a scale for each process. Any scale is valid, since flows only round down."""
    cdef double one = 1.0, span = max(most / least)
    cdef int64_t low, high
    cdef vector[Scale] scales
    cdef Scale scale
    memcpy(&low, &one, sizeof(low))
    memcpy(&high, &span, sizeof(high))
    table._shift = 32
    while (high >> table._shift) - (low >> table._shift) + 2 > most_rows:
        table._shift += 1
    table._first_key = (low >> table._shift) - 1
    table.rows = (high >> table._shift) - table._first_key + 1
    for process in range(table.plant.processes):
        scale = Scale(1 / least[process], table.rows - 1)
        scale.last_row = flow_row(table, scale, most[process])
        scales.push_back(scale)
    return scales


cdef int list_tails(BoundTable table) except -1:
    cdef const OfferTerms* terms
    cdef vector[Hazard] hazards
    cdef size_t offer, start
    cdef int count, allowed
    for offer in range(table.plant.offers.size()):
        terms = &table.plant.offers[offer]
        table._first_tail.push_back(table._tails.size())
        allowed, table.most[offer] = table.most[offer], 0
        table.fewest.push_back(1)
        for count in range(1, allowed + 1):
            if table.excess(offer, count) > table.width * table.columns:
                break
            if table._tails.size() > MOST_TAILS:
                raise OverflowError
            table.most[offer] = count
            table.fewest[offer] += table.excess(offer, count) < 0
            hazards.resize(count)
            fill_hazards(terms, count, hazards.data())
            table._tails.push_back(Tail(0.0, 1.0))
            start = table._tails.size()
            table._tails.resize(start + count + 1, Tail(1.0, 0.0))
            fill_tails(hazards.data(), count, &table._tails[start])
        # Keeping an installed machine then does no harm, so all of them are kept.
        if table._costs.keeping_is_free and table.plant.limits.empty():
            count = min(installed_at(table.plant, table._line, offer), allowed)
            table.fewest[offer] = max(table.fewest[offer], count)
    return 0


cdef int list_edges(BoundTable table, int level) except -1:
    cdef int row, column
    cdef double fail, end
    cdef vector[Edge]* edges
    cdef Scale scale = table.scales[level]
    for row in range(scale.last_row + 1):
        end = table.flow_at(scale, row + 1) if row < scale.last_row else INFINITY
        for column in range(table.least_column[level * table.rows + row], table.columns):
            fail = table.fail[(<size_t>level * table.rows + row) * table.columns + column]
            edges = &table.edges[level * table.columns + column]
            if not edges.empty() and fail <= edges.back().fail * EDGE_RATIO:
                edges[0][edges.size() - 1] = Edge(end, min(fail, edges.back().fail))
            else:
                edges.push_back(Edge(end, fail))
    return 0


cdef class Stage:
    # One step of the dynamic program: the table before and after one more process is added, with a
    # column for each step of cost.
    cdef BoundTable table
    cdef double perfect
    cdef double step
    cdef int steps
    cdef int budgets
    cdef int level
    cdef int process                # the process that is being added
    cdef Scale scale                # the scale of the flows out of `process`
    cdef Scale scale_before         # the scale of the process that was added before
    cdef double between             # the least growth of the flow between the two processes
    cdef vector[double] before
    cdef vector[double] after
    cdef vector[int] least_before   # for each row, the least budget that can make its flow
    cdef vector[int] least_after

    def __init__(self, BoundTable table, double step, int steps, double perfect):
        self.perfect, self.scale = perfect, table.scales[0]
        self.table, self.step, self.steps, self.budgets = table, step, steps, steps * table.columns
        self.before.resize(<size_t>table.rows * self.budgets)
        self.least_before.resize(table.rows)
        self.restart()

    cdef int restart(self) except -1:
        self.process = -1
        self.after.assign(self.before.size(), 0.0)
        self.least_after.assign(self.table.rows, 0)
        return 0

    cdef void switch_to(self, int process, int level, Scale scale) noexcept:
        cdef const Interval* yields = self.table.yields.data()
        cdef int fixed
        self.between = 1.0
        for fixed in range(self.process + 1, process):
            self.between *= load_bound(self.table.plant, fixed, yields[fixed].high, yields).enters
        self.process, self.level = process, level
        self.scale_before, self.scale = self.scale, scale
        self.before.swap(self.after)
        self.least_before.swap(self.least_after)


cdef class RowFiller(Worker):
    cdef Stage stage

    def __init__(self, Stage stage):
        self.stage = stage

    cdef int run(self, Py_ssize_t row) except -1 nogil:
        cdef int offer, column, process = self.stage.process
        cdef double* best = &self.stage.after[row * self.stage.budgets]
        cdef size_t place = self.stage.level * self.stage.table.rows + row
        for column in range(self.stage.budgets):
            best[column] = 1.0
        self.stage.least_after[row] = NEVER
        cdef int first = self.stage.table.plant.first_offer[process]
        for offer in range(first, self.stage.table.plant.first_offer[process + 1]):
            self.try_offer(self.stage, self.stage.table, row, offer)
        self.stage.table.least_column[place] = self.stage.least_after[row] // self.stage.steps
        cdef double* fail = &self.stage.table.fail[place * self.stage.table.columns]
        for column in range(self.stage.table.columns):
            fail[column] = best[(column + 1) * self.stage.steps - 1]
        return 0

    cdef int try_offer(self, Stage stage, BoundTable table, int row, int offer) except -1 nogil:
        cdef const OfferTerms* terms = &table.plant.offers[offer]
        cdef LoadBound bounds = load_bound(
            table.plant, stage.process, terms.passed, table.yields.data()
        )
        cdef double flow = table.flow_at(stage.scale, row)
        cdef int count, budget, cost
        cdef int source = flow_row(
            table, stage.scale_before, safely_less(flow * bounds.enters * stage.between)
        )
        cdef double machines = max(1.0, ceil(safely_less(flow * bounds.load) / terms.capacity))
        cdef const double* before = &stage.before[<size_t>source * stage.budgets]
        cdef double* best = &stage.after[<size_t>row * stage.budgets]
        cdef int needed = <int>min(machines, table.most[offer] + 1.0)
        cdef Tail tail
        for count in range(max(needed, table.fewest[offer]), table.most[offer] + 1):
            cost = <int>floor(table.excess(offer, count) / stage.step)
            tail = table.tails(offer, count)[needed]
            if tail.fail < stage.perfect:
                tail.fail = 0.0
            stage.least_after[row] = min(stage.least_after[row], cost + stage.least_before[source])
            for budget in range(cost + stage.least_before[source], stage.budgets):
                best[budget] = min(best[budget], tail.fail + tail.reach * before[budget - cost])
            self.watch.tick(stage.budgets)
            if tail.fail == 0:
                break
        return 0


cdef inline int flow_row(BoundTable table, Scale scale, double flow) noexcept nogil:
    """Return a flow's row.

    The bits of a positive float rise with its logarithm, and dropping the low bits rounds it down.
    """
    cdef int64_t bits
    flow *= scale.factor
    memcpy(&bits, &flow, sizeof(bits))
    return min(max((bits >> table._shift) - table._first_key, 0), scale.last_row)


cdef inline double safely_less(double load) noexcept nogil:
    """Lower a load by more than the tie rule and all rounding errors can add up to."""
    return load * BELOW_ONE
