# The ledger keeps running totals of what a design buys and uses, and says whether the stock and
# the site rules allow it. To book a slot or a line is to add it to those totals.
#
# Needs add_line, add_operation, add_purchase and more from cost.pxi; Plant from plant.pxi.

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memset


@cython.final
cdef class Ledger:
    def __init__(self, Plant plant):
        self.plant = plant
        self.bought.resize(plant.offers.size())
        self.used.resize(plant.limits.size())
        self.used_elsewhere.resize(plant.limits.size())

    cdef void clear(self) noexcept nogil:
        cdef size_t limit
        memset(self.bought.data(), 0, self.bought.size() * sizeof(int))
        for limit in range(self.used.size()):
            self.used[limit] = self.used_elsewhere[limit]
        memset(&self.sums, 0, sizeof(CostSums))
        self.built, self._over_stock, self._misfits = 0, 0, 0

    cdef void book(self, int line, int offer, int count, int times) noexcept nogil:
        """Book one slot `times` times. A negative `times` removes it again."""
        book_slots(self, line, &offer, &count, 1, times, True)

    cdef void book_line(self, LineSlots whole, int times) noexcept nogil:
        cdef int station, machines, empty = 0, over_room = 0, processes = self.plant.processes
        cdef int line = whole.position
        cdef const int* offer = whole.offer
        cdef const int* count = whole.count
        if whole.rate:
            add_operation(&self.sums, self.plant, whole, times)
        if not self.plant.has_rules:
            book_slots(self, line, offer, count, processes, times, False)
            count_built(self, whole, times)
            return
        cdef int slots = slots_in_use(self.plant, count)
        book_slots(self, line, offer, count, slots, times, True)
        for station in range(processes):
            machines = count[station]
            if slots > processes and count[processes + station]:
                machines = machines_at(self.plant, count, station)
            empty += machines == 0
            over_room += max(0, machines - self.plant.offers[offer[station]].room)
        if empty < processes:
            count_built(self, whole, times)
            self._misfits += times * (empty + over_room)

    cdef void book_lines(self, const int* offer, const int* count) noexcept nogil:
        """Book every line of a design."""
        cdef int line, lines = self.plant.lines, slots = self.plant.slots
        if not self.plant.has_rules:
            book_slots(self, 0, offer, count, lines * slots, 1, False)
            for line in range(lines):
                count_built(self, unrated(line, offer + line * slots, count + line * slots), 1)
            return
        for line in range(lines):
            self.book_line(unrated(line, offer + line * slots, count + line * slots), 1)

    cdef bint within_stock(self) noexcept nogil:
        return self._over_stock == 0

    cdef double over_limits(self) noexcept nogil:
        """Return the sum, over the resources and the purchase, of the share beyond the limit."""
        cdef double over = self.over_purchase()
        cdef size_t limit
        for limit in range(self.used.size()):
            if self.used[limit] > self.plant.limits[limit]:
                over += (self.used[limit] - self.plant.limits[limit]) / self.used[limit]
        return over

    cdef inline double over_purchase(self) noexcept nogil:
        cdef double spent = purchase_of(self) + self.purchase_elsewhere
        return (spent - self.plant.max_purchase) / spent if spent > self.plant.max_purchase else 0.0

    cdef double overrun(self) noexcept nogil:
        """Return how far the booked lines are from feasible, ignoring the rule on `kinds`."""
        cdef int64_t lacking = max(0, self.plant.min_lines - self.built)
        return self._misfits + lacking + self.over_supply(1.0)

    cdef double over_supply(self, double machines) noexcept nogil:
        """Estimate how many machines, out of `machines`, the stock and the limits do not allow."""
        return self._over_stock + machines * self.over_limits()


cdef inline LineSlots unrated(int position, const int* offer, const int* count) noexcept nogil:
    return LineSlots(position, offer, count, NULL, 1.0)


cdef inline void count_built(Ledger ledger, LineSlots line, int times) noexcept nogil:
    ledger.built += times
    add_line(&ledger.sums, ledger.plant, line, times)


cdef inline void book_slots(
    Ledger ledger, int line, const int* offer, const int* count, int slots, int times,
    bint with_rules,
) noexcept nogil:
    """Add the purchases and the resource use of consecutive slots to a ledger.

    This is an inner loop, so sums are kept in locals. `with_rules` is always a constant, which lets
    the compiler drop what a plant without site rules does not need.
    """
    cdef const OfferTerms* offers = ledger.plant.offers.data()
    cdef const OfferTerms* terms
    cdef int* bought = ledger.bought.data()
    cdef int slot, machines, before, after, over_stock = 0
    cdef bint has_installed = with_rules and line < ledger.plant.installed_lines
    cdef size_t limit, limits = ledger.used.size() if with_rules else 0
    cdef CostSums sums = ledger.sums
    cdef double used
    for slot in range(slots):
        if with_rules and count[slot] == 0:
            continue
        terms, machines, before = offers + offer[slot], count[slot], bought[offer[slot]]
        if has_installed:
            machines = to_buy(ledger.plant, line, offer[slot], machines)
        bought[offer[slot]] = after = before + times * machines
        add_purchase(&sums, ledger.plant, terms, before, after, with_rules)
        if max(before, after) > terms.stock:
            over_stock += max(after, terms.stock) - max(before, terms.stock)
    ledger.sums = sums
    ledger._over_stock += over_stock
    for limit in range(limits):
        used = 0.0
        for slot in range(slots):
            used += count[slot] * ledger.plant.uses[offer[slot] * limits + limit]
        ledger.used[limit] += times * used
