# Cost and feasibility. Evaluation, every search, the proof and the bill get both from here.

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset

import numpy as np


@cython.final
cdef class Ledger:
    def __init__(self, Plant plant):
        self.plant = plant
        self.bought.resize(plant.offers.size())

    cdef void clear(self) noexcept nogil:
        memset(self.bought.data(), 0, self.bought.size() * sizeof(int))
        self.cost, self._over_stock = 0.0, 0

    cdef void book(self, int offer, int count) noexcept nogil:
        """Enter one station's machines. A negative count takes them out again."""
        cdef const Offer* terms = &self.plant.offers[offer]
        cdef int before = self.bought[offer]
        self.bought[offer] = before + count
        self._over_stock += (before + count > terms.stock) - (before > terms.stock)
        self.cost += station_cost(self.plant, offer, count)

    cdef void book_line(self, const int* offer, const int* count, int times) noexcept nogil:
        cdef int process
        for process in range(self.plant.processes):
            self.book(offer[process], times * count[process])

    cdef bint within_stock(self) noexcept nogil:
        return self._over_stock == 0


def tally(Plant plant, const int64_t[:, :, :] supplier, const int64_t[:, :, :] count):
    """For each design: its cost in ticks, and of each offer the machines bought and those left."""
    cdef Ledger ledger = Ledger(plant)
    cdef Py_ssize_t design, offer, designs = supplier.shape[0], offers = plant.offers.size()
    cdef int line, process
    costs, tables = np.empty(designs), np.empty((2, designs, offers), dtype=np.int64)
    cdef double[::1] cost = costs
    cdef int64_t[:, :, ::1] table = tables
    with nogil:
        for design in range(designs):
            ledger.clear()
            for line in range(plant.lines):
                for process in range(plant.processes):
                    offer = plant.first_offer[process] + supplier[design, line, process]
                    ledger.book(offer, count[design, line, process])
            cost[design] = ledger.cost
            for offer in range(offers):
                table[0, design, offer] = ledger.bought[offer]
                table[1, design, offer] = stock_left(ledger, offer)
    return costs, tables[0], tables[1]
