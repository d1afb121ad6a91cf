# The state of one line in the proof for any lines: the cost, flow and output distribution of the
# stations that the tree has fixed so far.
#
# Needs BoundTable, safely_less from any_lines_table.pxi; Interval, LoadBound, load_bound from
# load_bound.pxi; TailStep from output_distribution.pxi.

cimport cython
from libcpp.vector cimport vector

from ..plant.kernel cimport Line, Step


cdef struct FixedPart:
    # What is known about a line from its fixed stations.
    double excess       # the cost above that of the cheapest way to equip each station
    double flow         # the least flow out of the last open process, per good unit
    vector[TailStep] distribution   # the stations' output, at their least possible loads


@cython.final
cdef class PartialLine:
    # A line whose stations are fixed one by one, in the table's order.
    cdef BoundTable table       # shared by interchangeable lines
    cdef int level              # the number of processes that are still open
    cdef vector[FixedPart] known    # one entry for each level, down to the present one
    # `consider` sets the next two fields for the offer that the next station might get.
    cdef FixedPart trial            # the fixed part if that station were free and never failed
    cdef double machines        # the fewest working machines that it needs per good unit

    cdef Line _line
    cdef vector[Interval] _yields
    cdef vector[int] _offer     # `_offer`, `_count` and `_rate` are in the order of fixing.
    cdef vector[int] _count
    cdef vector[double] _rate

    def __init__(self, BoundTable table):
        cdef int processes = table.plant.processes
        self.table, self._line, self._yields = table, Line(table.plant), table.yields
        self._offer.resize(processes)
        self._count.resize(processes)
        self._rate.resize(processes)
        self.known.resize(processes + 1)
        self.level = processes
        self.known[processes].excess = 0.0
        self.known[processes].flow = 1.0
        self._build(0, self.known[processes].distribution)

    cdef int consider(self, int offer) except -1 nogil:
        cdef int fixed = self.table.plant.processes - self.level
        self.trial.flow = self._follow_flow(offer)
        self.machines = 1 / self._rate[fixed]
        return self._build(fixed, self.trial.distribution)

    cdef int fix(self, int offer, int count) except -1 nogil:
        cdef int fixed = self.table.plant.processes - self.level
        cdef FixedPart* known = &self.known[self.level - 1]
        known.flow = self._follow_flow(offer)
        known.excess = self.known[self.level].excess + self.table.excess(offer, count)
        self._offer[fixed], self._count[fixed] = offer, count
        self.level -= 1
        return self._build(fixed + 1, known.distribution)

    cdef void reopen(self, int level) noexcept nogil:
        cdef int place, process
        self.level = level
        for place in range(self.table.plant.processes - level, self.table.plant.processes):
            process = self.table.order[place]
            self._yields[process] = self.table.yields[process]

    cdef double _follow_flow(self, int offer) noexcept nogil:
        """Give the next station this offer, and update the rates of all stations that have one.

        Returns the flow out of the last process that remains open.
        """
        cdef int process, place, fixed = self.table.plant.processes - self.level
        cdef double flow = 1.0, leaving = 0.0, passed = self.table.plant.offers[offer].passed
        cdef int unrated = fixed + 1
        cdef LoadBound bounds
        self._offer[fixed] = offer
        self._yields[self.table.order[fixed]] = Interval(passed, passed)
        for process in range(self.table.plant.processes - 1, -1, -1):
            place, passed = self.table.place[process], self._yields[process].high
            bounds = load_bound(self.table.plant, process, passed, self._yields.data())
            if place <= fixed:
                self._rate[place] = (
                    self.table.plant.offers[self._offer[place]].capacity
                    / safely_less(flow * bounds.load)
                )
                unrated -= 1
            elif leaving == 0:
                leaving = flow
            if unrated == 0 and leaving > 0:
                break
            flow *= bounds.enters
        return leaving or 1.0

    cdef int _build(self, int stations, vector[TailStep]& distribution) except -1 nogil:
        cdef const Step* steps
        cdef double fail = 0.0
        cdef int step
        self._line.stations = stations
        self._line.build(self._offer.data(), self._count.data(), self._rate.data())
        steps = self._line.steps.data()
        distribution.resize(self._line.size - 1)
        for step in range(1, self._line.size):
            fail += steps[step - 1].mass
            distribution[step - 1] = TailStep(steps[step].output, fail, steps[step].reach)
        return 0
