# Cost and feasibility. Evaluation, every search, the proof and the bill get both from here.

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset
from libcpp.algorithm cimport fill
from libcpp.vector cimport vector

import numpy as np


@cython.final
cdef class Ledger:
    def __init__(self, Plant plant):
        self.plant = plant
        self.bought.resize(plant.offers.size())
        self.used.resize(plant.limits.size())

    cdef void clear(self) noexcept nogil:
        memset(self.bought.data(), 0, self.bought.size() * sizeof(int))
        fill(self.used.begin(), self.used.end(), 0.0)
        self.cost, self.built, self._over_stock, self._misfits = 0.0, 0, 0, 0

    cdef inline void book(self, int line, int offer, int count, int times) noexcept nogil:
        """Enter one station, so many times. Negative times take it out again."""
        cdef const Offer* terms = &self.plant.offers[offer]
        cdef int before = self.bought[offer]
        cdef int after = before + times * to_buy(self.plant, line, offer, count)
        cdef size_t limit, limits = self.used.size()
        self.bought[offer] = after
        self.cost += cost_between(self.plant, offer, before, after)
        self._over_stock += max(after, terms.stock) - max(before, terms.stock)
        self._misfits += times * max(0, count - terms.room)
        for limit in range(limits):
            self.used[limit] += times * count * self.plant.uses[offer * limits + limit]

    cdef void book_line(
        self, int line, const int* offer, const int* count, int times
    ) noexcept nogil:
        cdef int process, equipped = 0
        if not self.plant.has_rules:
            book_plain_line(self, offer, count, times)
            return
        for process in range(self.plant.processes):
            self.book(line, offer[process], count[process], times)
            equipped += count[process] > 0
        if equipped:
            self.built += times
            self.cost += times * is_new(self.plant, line) * self.plant.line_cost
            self._misfits += times * (self.plant.processes - equipped)

    cdef double added_cost(self, int line, int offer, int count) noexcept nogil:
        """If one more station were booked. A discount can make it negative."""
        cdef int before = self.bought[offer]
        return cost_between(
            self.plant, offer, before, before + to_buy(self.plant, line, offer, count)
        )

    cdef bint within_stock(self) noexcept nogil:
        return self._over_stock == 0

    cdef double over_limits(self) noexcept nogil:
        """The sum of the shares of each use that its limit does not allow."""
        cdef double over = 0.0
        cdef size_t limit
        for limit in range(self.used.size()):
            if self.used[limit] > self.plant.limits[limit]:
                over += (self.used[limit] - self.plant.limits[limit]) / self.used[limit]
        return over

    cdef double overrun(self) noexcept nogil:
        """0 for a feasible design, and more the further it is from one."""
        cdef int64_t lacking = max(0, self.plant.min_lines - self.built)
        return self._over_stock + self._misfits + lacking + self.over_limits()


cdef inline void book_plain_line(
    Ledger ledger, const int* offer, const int* count, int times
) noexcept nogil:
    """`book_line` for a plant with no site rules, where it is a large part of an evaluation."""
    cdef const Offer* offers = ledger.plant.offers.data()
    cdef int* bought = ledger.bought.data()
    cdef int process, before, after, stock, over = 0
    cdef double cost = ledger.cost
    for process in range(ledger.plant.processes):
        before, stock = bought[offer[process]], offers[offer[process]].stock
        bought[offer[process]] = after = before + times * count[process]
        cost += (after - before) * offers[offer[process]].cost
        over += max(after, stock) - max(before, stock)
    ledger.cost = cost
    ledger._over_stock += over
    ledger.built += times


cdef inline double unit_cost(Plant plant, int offer, int bought) noexcept nogil:
    """The largest quantity that is reached sets the price of them all."""
    cdef const Offer* terms = &plant.offers[offer]
    cdef int index
    for index in range(terms.first_discount + terms.discounts - 1, terms.first_discount - 1, -1):
        if plant.discounts[index].quantity <= bought:
            return plant.discounts[index].cost
    return terms.cost


cdef inline double cost_between(Plant plant, int offer, int before, int after) noexcept nogil:
    if plant.offers[offer].discounts == 0:
        return list_cost(plant, offer, after - before)
    return after * unit_cost(plant, offer, after) - before * unit_cost(plant, offer, before)


def tally_designs(Plant plant, const int64_t[:, :, :] supplier, const int64_t[:, :, :] count):
    """The fields of a Tally, in their order."""
    cdef Ledger ledger = Ledger(plant)
    cdef Py_ssize_t design, index, designs = supplier.shape[0], offers = plant.offers.size()
    cdef vector[int] offer = vector[int](plant.processes), machines = offer
    cdef int line, process
    totals, tables = np.empty((2, designs)), np.empty((2, designs, offers), dtype=np.int64)
    prices, uses = np.empty((designs, offers)), np.empty((designs, plant.limits.size()))
    cdef double[:, ::1] total = totals, price = prices, used = uses
    cdef int64_t[:, :, ::1] table = tables
    with nogil:
        for design in range(designs):
            ledger.clear()
            for line in range(plant.lines):
                for process in range(plant.processes):
                    offer[process] = plant.first_offer[process] + supplier[design, line, process]
                    machines[process] = count[design, line, process]
                ledger.book_line(line, offer.data(), machines.data(), 1)
            total[0, design], total[1, design] = ledger.cost, ledger.overrun()
            for index in range(offers):
                table[0, design, index] = ledger.bought[index]
                table[1, design, index] = stock_left(ledger, index)
                price[design, index] = unit_cost(plant, index, ledger.bought[index])
            for index in range(used.shape[1]):
                used[design, index] = ledger.used[index]
    return totals[0], totals[1], tables[0], tables[1], prices, uses
