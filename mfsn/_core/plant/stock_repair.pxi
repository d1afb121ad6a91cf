# The paper's repair (Eq. 27), for a plant whose only rule is the stock.
#
# Needs DesignArrays from design.pxi; Ledger from ledger.pxi; Plant from plant.pxi.

cimport cython
from libc.stdint cimport int64_t

from ..common.kernel cimport Watch
from ..common.rng cimport Rng, below


@cython.final
cdef class StockRepair:
    cdef Plant plant
    cdef DesignArrays design
    cdef Ledger ledger
    cdef Rng rng

    def __init__(self, Plant plant):
        self.plant, self.design = plant, DesignArrays(plant, Watch())
        self.ledger = self.design.ledger

    def apply(self, int64_t[:, :, ::1] supplier, int64_t[:, :, ::1] count, Rng seed):
        """Repair designs in place. A count that is 0, or exceeds the stock left, is redrawn."""
        cdef Py_ssize_t item
        self.rng = seed
        with nogil:
            for item in range(supplier.shape[0]):
                self.repair(&supplier[item, 0, 0], &count[item, 0, 0])

    cdef void repair(self, int64_t* supplier, int64_t* count) noexcept nogil:
        """Repair one design. Only processes that are over stock or have an empty station change."""
        cdef int process, place, least = 1
        self.design.take(supplier, count)
        self.design.book()
        for place in range(<int>self.design.count.size()):
            least = min(least, self.design.count[place])
        if least and self.ledger.within_stock():
            return
        for process in range(self.plant.processes):
            if self.needs_repair(process):
                self.share_stock(process)
        self.design.give(supplier, count)

    cdef bint needs_repair(self, int process) noexcept nogil:
        cdef int line, place
        for line in range(self.plant.lines):
            place = line * self.plant.slots + process
            if stock_left(self.ledger, self.design.offer[place]) < 0:
                return True
            if self.design.count[place] == 0:
                return True
        return False

    cdef void share_stock(self, int process) noexcept nogil:
        """Give every line one machine, and then share out the rest with earlier lines first."""
        cdef int* offer = &self.design.offer[process]
        cdef int* count = &self.design.count[process]
        cdef int line, place, left, slots = self.plant.slots
        for line in range(self.plant.lines):
            self.ledger.book(line, offer[line * slots], count[line * slots], -1)
        for line in range(self.plant.lines):
            place = line * slots
            if stock_left(self.ledger, offer[place]) == 0:
                offer[place] = self.random_in_stock(process)
            self.ledger.book(line, offer[place], 1, 1)
        for line in range(self.plant.lines):
            place = line * slots
            left = stock_left(self.ledger, offer[place]) + 1
            if not 0 < count[place] <= left:
                left = min(left, self.plant.offers[offer[place]].most_machines)
                count[place] = 1 + below(&self.rng, left)
            self.ledger.book(line, offer[place], count[place] - 1, 1)

    cdef int random_in_stock(self, int process) noexcept nogil:
        """Draw an offer with stock left. One exists, as a case has stock for every line."""
        cdef int offer, chosen = self.plant.first_offer[process], seen = 0
        for offer in range(self.plant.first_offer[process], self.plant.first_offer[process + 1]):
            if stock_left(self.ledger, offer) > 0:
                seen += 1
                if below(&self.rng, seen) == 0:
                    chosen = offer
        return chosen
