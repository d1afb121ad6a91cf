# Lists the ways to equip each station in the proof for equal lines, and drops those that another
# option dominates.
#
# Needs StationChoice from any_lines_branch.pxi; safely_less from any_lines_table.pxi; Interval,
# least_loads, yield_ranges from load_bound.pxi.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker, too_large
from ..plant.kernel cimport (
    CapacityAtom, CapacityDistribution, CostBound, Ledger, Line, OfferTerms, Plant,
)

import numpy as np

cdef enum:
    MOST_OPTIONS = 20_000   # the limit on one station's undominated options
    NO_ROOM = 100_000       # the room of a station that has no such rule
    MOST_PENDING = 1 << 23  # the limit on distribution steps that wait to be compared


cdef struct CapacityStep:
    # One step of a station's capacity distribution. `fail` and `reach` apply to every amount above
    # the previous step's, up to this step's.
    double amount
    double mass         # the probability that the capacity is exactly `amount`
    double fail         # the probability that the capacity is below `amount`
    double reach        # the probability that the capacity is at least `amount`


cdef struct Option:
    double cost         # the cost for all lines together
    double passed       # the lowest yield of its offers
    double top          # the greatest capacity
    double mean         # the mean capacity
    int machines
    bint perfect        # whether it carries the peak demand with negligible failure probability
    vector[StationChoice] parts
    vector[double] uses  # the use of each limit by all lines together
    vector[CapacityStep] distribution


@cython.final
cdef class Options:
    # The options of every station. They never change once listed, so threads can share them.
    cdef Plant plant
    cdef int lines
    cdef double fixed_cost              # the cost of the lines, apart from their stations
    cdef vector[vector[Option]] at      # each process's options, by rising cost

    def __init__(self, CostBound costs, int lines, bint exact, double budget, double perfect, poll):
        """List the options for exactly `lines` lines if `exact`, or else for at least that many.

        No option costs more than `budget`. A station whose failure probability is below `perfect`
        gets no further machines. Raises OverflowError if there are too many options.
        """
        self.plant, self.lines, self.fixed_cost = costs.plant, lines, costs.lines(lines)
        self.at.resize(self.plant.processes)
        Team(Lister, (self, costs, exact, budget, perfect), poll=poll).run(self.plant.processes)


@cython.final
cdef class Lister(Worker):
    # Lists the options of one process at a time.
    cdef Options options
    cdef Plant plant
    cdef CostBound costs
    cdef bint exact
    cdef double budget
    cdef double perfect
    cdef vector[double] least_load      # bounds on each process's load, whatever the yields
    cdef vector[double] most_load
    cdef vector[double] spare_use       # [process][limit]: the most that the others can leave
    cdef Ledger ledger
    cdef Line line
    cdef CapacityDistribution capacity
    cdef int64_t pending

    def __init__(self, Options options, CostBound costs, bint exact, double budget, double perfect):
        cdef Plant plant = options.plant
        cdef vector[Interval] yields
        cdef size_t limits = plant.limits.size()
        self.options, self.plant, self.costs, self.exact = options, plant, costs, exact
        self.budget = budget - options.fixed_cost
        self.perfect = perfect * costs.is_sum_over_stations
        self.ledger, self.line, self.capacity = Ledger(plant), Line(plant), CapacityDistribution()
        yield_ranges(plant, yields)
        # A handled unit becomes a product if no later step rejects it, which bounds the load.
        self.most_load.assign(plant.processes + 1, 1.0)
        for process in range(plant.processes - 1, -1, -1):
            self.most_load[process] = self.most_load[process + 1] / yields[process].low
        groups = np.array(plant.first_offer[:])[:plant.processes]
        self.least_load = np.minimum.reduceat(least_loads(plant), groups)
        uses = np.reshape(plant.uses, (plant.offers.size(), limits))
        least = options.lines * np.minimum.reduceat(uses, groups)
        self.spare_use = (np.array(plant.limits) * (1 + 1e-12) - least.sum(axis=0) + least).ravel()

    cdef int run(self, Py_ssize_t process) except -1 nogil:
        """List one process's options, adding one offer at a time and dropping dominated ones."""
        cdef vector[Option] growing, full
        cdef Option none
        cdef int offer
        cdef size_t index, before
        cdef double needed = 0.0
        cdef bint last
        none.cost = none.top = none.mean = 0.0
        none.passed, none.machines, none.perfect = INFINITY, 0, False
        none.uses.resize(self.plant.limits.size())
        none.distribution.push_back(CapacityStep(0.0, 1.0, 0.0, 1.0))
        growing.push_back(none)
        if self.plant.lines == 1:
            needed = safely_less(self.plant.base * self.least_load[process])
        for offer in range(self.plant.first_offer[process], self.plant.first_offer[process + 1]):
            self.pending, before = 0, growing.size()
            for index in range(before):
                none = growing[index]
                last = <int>none.parts.size() + 1 == self.plant.mixing
                self.extend(process, none, offer, &full if last else &growing)
            self.drop_dominated(growing, 0.0, True)
            self.drop_dominated(full, needed, False)
        for index in range(growing.size()):
            if growing[index].machines:
                full.push_back(growing[index])
        for index in range(full.size()):
            full[index].cost += self.cost_by_use(full[index])
        self.drop_dominated(full, needed, False)
        self.options.at[process].swap(full)
        return 0

    cdef double cost_by_use(self, Option& option) noexcept nogil:
        cdef double share, capacity = 0.0, cost = 0.0
        cdef StationChoice part
        for part in option.parts:
            capacity += part.count * self.plant.offers[part.offer].capacity
        for part in option.parts:
            share = part.count * self.plant.offers[part.offer].capacity / capacity
            cost += self.costs.by_use(part.offer, share)
        return cost

    cdef int extend(
        self, int process, const Option& base, int offer, vector[Option]* found
    ) except -1 nogil:
        """Add to `found` the option `base` extended by each possible count of an offer."""
        cdef const OfferTerms* terms = &self.plant.offers[offer]
        cdef size_t limit, limits = self.plant.limits.size()
        cdef int count, lines = self.options.lines
        cdef Option option
        cdef double cost, last_cost = INFINITY
        option.perfect = False
        for count in range(1, min(terms.most_machines, terms.room - base.machines) + 1):
            self.ledger.clear()
            self.ledger.book(0, offer, count, lines)
            if not self.ledger.within_stock():
                break
            if self.exact:
                cost = self.costs.only_stations(offer, count, lines)
            else:
                cost = self.costs.station(0, offer, count, lines)
            if base.cost + cost > self.budget or (option.perfect and cost > last_cost):
                if terms.discounts:
                    continue
                break
            option.uses = base.uses
            for limit in range(limits):
                option.uses[limit] += self.ledger.used[limit]
                if option.uses[limit] > self.spare_use[process * limits + limit]:
                    return 0
            option.cost, option.machines, last_cost = base.cost + cost, base.machines + count, cost
            option.passed, option.parts = min(base.passed, terms.passed), base.parts
            option.parts.push_back(StationChoice(offer, count))
            self.convolve(option, base, self.plant.peak * self.most_load[process])
            found.push_back(option)
        return 0

    cdef int convolve(self, Option& option, const Option& base, double enough) except -1 nogil:
        cdef StationChoice added = option.parts.back()
        cdef double fail = 0.0, reach = 0.0
        cdef CapacityAtom atom
        cdef size_t index
        self.capacity.clear(enough, 0.0)
        self.capacity.atoms.clear()
        for index in range(base.distribution.size()):
            atom = CapacityAtom(base.distribution[index].amount, base.distribution[index].mass)
            self.capacity.atoms.push_back(atom)
        self.capacity.add(
            self.line.hazards(added.offer, added.count),
            added.count,
            self.plant.offers[added.offer].capacity,
        )
        option.distribution.clear()
        option.top, option.mean = self.capacity.atoms.back().amount, 0.0
        for atom in self.capacity.atoms:
            option.distribution.push_back(CapacityStep(atom.amount, atom.mass, fail, 0.0))
            fail += atom.mass
            option.mean += atom.amount * atom.mass
        for index in range(option.distribution.size(), 0, -1):
            reach += option.distribution[index - 1].mass
            option.distribution[index - 1].reach = reach
        option.perfect = option.top >= enough and option.distribution.back().fail < self.perfect
        self.pending += option.distribution.size() + 8
        if self.pending > MOST_PENDING:
            too_large()
        return self.watch.tick(300 + 5 * self.capacity.merged)

    cdef int drop_dominated(
        self, vector[Option]& options, double needed, bint growing
    ) except -1 nogil:
        """Drop the dominated options and sort the rest by cost.

        Capacities below `needed` are of no use. If `growing`, the options may still get further
        offers.
        """
        cdef vector[pair[pair[double, double], int]] order
        cdef vector[Option] kept
        cdef const Option* option
        cdef size_t index, other
        order.resize(options.size())
        for index in range(options.size()):
            order[index].first.first = options[index].cost
            order[index].first.second, order[index].second = -options[index].mean, index
        sort(order.begin(), order.end())
        for index in range(order.size()):
            option = &options[order[index].second]
            if option.top < needed:
                continue
            for other in range(kept.size() * self.costs.is_sum_over_stations, 0, -1):
                if dominates(&kept[other - 1], option, needed):
                    if not growing or grows_as_far(self.plant, &kept[other - 1], option):
                        break
            else:
                kept.push_back(option[0])
            if kept.size() > MOST_OPTIONS:
                too_large()
            self.watch.tick(10 * kept.size())
        options.swap(kept)
        return 0


cdef inline bint dominates(const Option* one, const Option* other, double needed) noexcept nogil:
    """Return whether `one`, which must cost no more than `other`, is at least as good.

    Only equal yields are compared, because inside nested loops a better yield can raise another
    station's load.
    """
    cdef size_t index, mine = 0
    if one.passed != other.passed:
        return False
    for index in range(one.uses.size()):
        if one.uses[index] > other.uses[index]:
            return False
    if one.perfect and one.cost < other.cost:
        return True
    if one.top < other.top:
        return False
    for index in range(other.distribution.size()):
        if other.distribution[index].amount >= needed:
            while one.distribution[mine].amount < other.distribution[index].amount:
                mine += 1
            if one.distribution[mine].fail > other.distribution[index].fail:
                return False
            # Below 0.5, `reach` is more precise than `fail`.
            if one.distribution[mine].reach < other.distribution[index].reach < 0.5:
                return False
    return True


cdef inline bint grows_as_far(Plant plant, const Option* one, const Option* other) noexcept nogil:
    if one.parts.size() > other.parts.size():
        return False
    return one.machines <= other.machines or plant.offers[one.parts[0].offer].room >= NO_ROOM
