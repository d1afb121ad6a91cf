# The ways to equip each station of a line, for a plant whose lines are all alike.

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
    MOST_OPTIONS = 20_000   # of one station, that no other beats
    NO_ROOM = 100_000       # the room of a station that has no such rule
    MOST_DRAFTED = 1 << 23  # steps of the distributions that wait to be compared


cdef struct CapacityStep:
    # For every amount above the step before, and up to this one, the chances that a station
    double amount
    double mass         # (can handle exactly this amount,)
    double fail         # cannot handle as much,
    double reach        # and can


cdef struct Option:
    double cost         # for all lines
    double passed       # the lowest yield of its offers
    double top          # of its distribution,
    double mean         # and its mean
    int machines
    bint perfect        # it carries the peak demand but for a chance that does not count
    vector[StationChoice] parts
    vector[double] uses  # of each limit, by all lines
    vector[CapacityStep] distribution


@cython.final
cdef class Options:
    # They never change once they are listed, so threads share them.
    cdef Plant plant
    cdef int lines
    cdef double fixed_cost              # of the lines, apart from their stations
    cdef vector[vector[Option]] at      # for each process, by rising cost

    def __init__(self, CostBound costs, int lines, bint exact, double budget, double perfect, poll):
        """List the options for `exact`ly so many lines, or else for at least so many.

        None costs more than `budget`. A station that fails less often than `perfect` gets no
        further machines. Raises OverflowError if there are too many options.
        """
        self.plant, self.lines, self.fixed_cost = costs.plant, lines, costs.lines(lines)
        self.at.resize(self.plant.processes)
        Team(Lister, (self, costs, exact, budget, perfect), poll=poll).run(self.plant.processes)


@cython.final
cdef class Lister(Worker):
    cdef Options options
    cdef Plant plant
    cdef CostBound costs
    cdef bint exact
    cdef double budget
    cdef double perfect
    cdef vector[double] least_load      # of each process, whatever the yields
    cdef vector[double] most_load
    cdef vector[double] spare_use       # [process][limit]: what the other stations must leave
    cdef Ledger ledger
    cdef Line line
    cdef CapacityDistribution distribution
    cdef int64_t drafted

    def __init__(self, Options options, CostBound costs, bint exact, double budget, double perfect):
        cdef Plant plant = options.plant
        cdef vector[Interval] yields
        cdef size_t limits = plant.limits.size()
        self.options, self.plant, self.costs, self.exact = options, plant, costs, exact
        self.budget, self.perfect = budget - options.fixed_cost, perfect * costs.is_sum_over_stations
        self.ledger, self.line, self.distribution = Ledger(plant), Line(plant), CapacityDistribution()
        yield_ranges(plant, yields)
        # A unit that a station handles becomes a product at least if nothing fails from there on.
        self.most_load.assign(plant.processes + 1, 1.0)
        for process in range(plant.processes - 1, -1, -1):
            self.most_load[process] = self.most_load[process + 1] / yields[process].low
        groups = np.array(plant.first_offer[:])[:plant.processes]
        self.least_load = np.minimum.reduceat(least_loads(plant), groups)
        uses = np.reshape(plant.uses, (plant.offers.size(), limits))
        least = options.lines * np.minimum.reduceat(uses, groups)
        self.spare_use = (np.array(plant.limits) * (1 + 1e-12) - least.sum(axis=0) + least).ravel()

    cdef int run(self, Py_ssize_t process) except -1 nogil:
        """Offers join one at a time. What another option beats is dropped along the way."""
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
            self.drafted, before = 0, growing.size()
            for index in range(before):
                none = growing[index]
                last = <int>none.parts.size() + 1 == self.plant.mixing
                self.extend(process, none, offer, &full if last else &growing)
            self.drop_beaten(growing, 0.0, True)
            self.drop_beaten(full, needed, False)
        for index in range(growing.size()):
            if growing[index].machines:
                full.push_back(growing[index])
        self.drop_beaten(full, needed, False)
        self.options.at[process].swap(full)
        return 0

    cdef int extend(
        self, int process, const Option& base, int offer, vector[Option]* found
    ) except -1 nogil:
        """Add to `found` the base with each number of an offer's machines."""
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
            self.fill_distribution(option, base, self.plant.peak * self.most_load[process])
            found.push_back(option)
        return 0

    cdef int fill_distribution(self, Option& option, const Option& base, double enough) except -1 nogil:
        cdef StationChoice added = option.parts.back()
        cdef double fail = 0.0, reach = 0.0
        cdef CapacityAtom atom
        cdef size_t index
        self.distribution.clear(enough, 0.0)
        self.distribution.atoms.clear()
        for index in range(base.distribution.size()):
            self.distribution.atoms.push_back(CapacityAtom(base.distribution[index].amount, base.distribution[index].mass))
        self.distribution.add(
            self.line.hazards(added.offer, added.count),
            added.count,
            self.plant.offers[added.offer].capacity,
        )
        option.distribution.clear()
        option.top, option.mean = self.distribution.atoms.back().amount, 0.0
        for atom in self.distribution.atoms:
            option.distribution.push_back(CapacityStep(atom.amount, atom.mass, fail, 0.0))
            fail += atom.mass
            option.mean += atom.amount * atom.mass
        for index in range(option.distribution.size(), 0, -1):
            reach += option.distribution[index - 1].mass
            option.distribution[index - 1].reach = reach
        option.perfect = option.top >= enough and option.distribution.back().fail < self.perfect
        self.drafted += option.distribution.size() + 8
        if self.drafted > MOST_DRAFTED:
            too_large()
        return self.watch.tick(300 + 5 * self.distribution.merged)

    cdef int drop_beaten(
        self, vector[Option]& options, double needed, bint growing
    ) except -1 nogil:
        """Amounts below `needed` are of no use. `growing` options may get further offers."""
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
                if beats(&kept[other - 1], option, needed):
                    if not growing or grows_as_far(self.plant, &kept[other - 1], option):
                        break
            else:
                kept.push_back(option[0])
            if kept.size() > MOST_OPTIONS:
                too_large()
            self.watch.tick(10 * kept.size())
        options.swap(kept)
        return 0


cdef inline bint beats(const Option* one, const Option* other, double needed) noexcept nogil:
    """`one` is no dearer. Only equal yields are compared: inside nested loops, a better yield can
    raise another station's load.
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
            if one.distribution[mine].reach < other.distribution[index].reach < 0.5:  # then it is the more precise
                return False
    return True


cdef inline bint grows_as_far(Plant plant, const Option* one, const Option* other) noexcept nogil:
    if one.parts.size() > other.parts.size():
        return False
    return one.machines <= other.machines or plant.offers[one.parts[0].offer].room >= NO_ROOM
