# Prices on scarce stock and on limits, which a search adds to a design's cost.
#
# A move can only take what is left. So without them, whichever line first got a scarce machine
# would keep it, however little good it did there.

cimport cython
from libc.math cimport exp
from libcpp.vector cimport vector

from ..plant.kernel cimport Ledger, Plant, added_price, list_price, stock_left, to_buy

# A price starts to grow from this share of what it is a price on. More answers sooner, and coarser.
cdef double SEED_PRICE = 0.05
cdef double MOST_PRICE = 1e4  # likewise


@cython.final
cdef class ShadowPrices:
    cdef Plant plant
    cdef Ledger ledger
    cdef bint may_overdraw          # moves may take more than is left, and pay `augmented` for it
    # The owner's: one for each offer's stock, as a share of its cost, and then one for each limit,
    # as a share of a typical machine's cost for a typical machine's use.
    cdef double* shares
    cdef vector[double] _on_stock   # in ticks, for a machine that is bought
    cdef vector[double] _on_limit   # for a unit of use
    cdef vector[double] _typical_use
    cdef double typical_price
    cdef vector[double] _scale      # for each share: a whole supply, in machines or in use
    cdef vector[double] _per_scale
    cdef vector[double] _worth      # and what one unit of it costs at a share of 1

    def __init__(self, Ledger ledger):
        cdef size_t offer, limit, offers = ledger.bought.size(), limits = ledger.used.size()
        self.plant, self.ledger = ledger.plant, ledger
        self._on_stock.resize(offers)
        self._on_limit.resize(limits)
        self._typical_use.assign(limits, 1e-300)
        for offer in range(offers):
            self.typical_price += self.plant.offers[offer].price / offers
            for limit in range(limits):
                self._typical_use[limit] += self.plant.uses[offer * limits + limit] / offers
        self.typical_price = self.typical_price or 1.0
        for offer in range(offers):
            self._scale.push_back(self.plant.offers[offer].stock + 1.0)
            self._worth.push_back(max(self.plant.offers[offer].price, 0.2 * self.typical_price))
        for limit in range(limits):
            self._scale.push_back(self.plant.limits[limit] + self._typical_use[limit])
            self._worth.push_back(self.typical_price / max(self._typical_use[limit], 1e-100))
        self._per_scale = [1 / scale for scale in self._scale]

    cdef void charge(self, double weight) noexcept nogil:
        """Let this much of the prices count from now on."""
        cdef size_t index, offers = self._on_stock.size()
        cdef const double* worth = self._worth.data()
        for index in range(offers):
            self._on_stock[index] = weight * self.shares[index] * worth[index]
        for index in range(self._on_limit.size()):
            self._on_limit[index] = weight * self.shares[offers + index] * worth[offers + index]

    cdef void adapt(self, double step, double scarce, double near_limit) noexcept nogil:
        """Raise the price of all that has too little left for so many machines; lower the rest."""
        cdef size_t index, offers = self._on_stock.size()
        cdef double up = exp(step), down = exp(-step)
        cdef bint tight
        for index in range(offers):
            tight = self.ledger.bought[index] > 0 and stock_left(self.ledger, index) < scarce
            self.shares[index] = moved(self.shares[index], up if tight else down)
        for index in range(self._on_limit.size()):
            tight = (
                self.plant.limits[index] - self.ledger.used[index]
                < near_limit * self._typical_use[index]
            )
            self.shares[offers + index] = moved(self.shares[offers + index], up if tight else down)

    cdef double overdraft(self) noexcept nogil:
        """The sum of the squares of the typical machines by which the limits are overdrawn."""
        cdef double over, total = 0.0
        cdef size_t index
        for index in range(self._on_limit.size()):
            over = (self.ledger.used[index] - self.plant.limits[index]) / self._typical_use[index]
            total += max(0.0, over) ** 2
        return total

    cdef double price_factor(self) noexcept nogil:
        """A typical machine's price with those on the limits, over its cost."""
        cdef double total = 1.0
        cdef size_t index
        for index in range(self._on_stock.size(), self._scale.size()):
            total += self.shares[index]
        return total

    cdef inline double _overdrawn(self, size_t index) noexcept nogil:
        """As a share of the supply. It is negative if some is left."""
        cdef size_t offers = self._on_stock.size()
        if index < offers:
            return -stock_left(self.ledger, index) * self._per_scale[index]
        cdef double over = self.ledger.used[index - offers] - self.plant.limits[index - offers]
        return over * self._per_scale[index]

    cdef double augmented(self, double stiffness) noexcept nogil:
        """The term of the method of multipliers: each price rises as its supply is overdrawn."""
        cdef double share, total = 0.0
        cdef size_t index
        for index in range(self._scale.size()):
            share = max(0.0, self.shares[index] + stiffness * self._overdrawn(index))
            total += share * share * self._scale[index] * self._worth[index]
        return total / (2 * stiffness)

    cdef void follow(self, double step) noexcept nogil:
        """That method's update of the prices."""
        cdef size_t index
        for index in range(self._scale.size()):
            self.shares[index] += step * self._overdrawn(index)
            self.shares[index] = min(MOST_PRICE, max(0.0, self.shares[index]))

    cdef double of_ledger(self) noexcept nogil:
        cdef double total = 0.0
        cdef size_t index
        for index in range(self._on_stock.size()):
            total += self._on_stock[index] * self.ledger.bought[index]
        for index in range(self._on_limit.size()):
            total += self._on_limit[index] * self.ledger.used[index]
        return total

    cdef inline double of_slot(self, int line, int offer, int count) noexcept nogil:
        cdef double total = self._on_stock[offer] * to_buy(self.plant, line, offer, count)
        cdef size_t limit, limits = self._on_limit.size()
        for limit in range(limits):
            total += self._on_limit[limit] * count * self.plant.uses[offer * limits + limit]
        return total

    cdef double over_list(self, int line, int offer, int count) noexcept nogil:
        """What the site rules, and these prices, add to the list cost of one more slot."""
        if not (self.plant.has_rules or self.may_overdraw):
            return 0.0
        cdef double cost = added_price(self.ledger, line, offer, count)
        return cost + self.of_slot(line, offer, count) - list_price(self.plant, offer, count)


cdef inline double moved(double share, double factor) noexcept nogil:
    """A negative price is a lure towards a discount. It only ever fades."""
    if share < 0:
        return share * min(factor, 1 / factor)
    return min(MOST_PRICE, max(0.0, (share + SEED_PRICE) * factor - SEED_PRICE))
