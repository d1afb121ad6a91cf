# Shadow prices on scarce stock and on limits, which a search adds to a design's cost.
#
# A move can only take what is left. Without these prices, whichever line first got a scarce machine
# would keep it, however little good it did there.
#
# Needs nothing from its siblings.

cimport cython
from libc.math cimport exp
from libcpp.vector cimport vector

from ..plant.kernel cimport Ledger, Plant, added_price, stock_left, to_buy

# Prices are shares of a machine's cost. This offset lets one grow from 0 by multiplication. A
# larger offset reacts sooner, but more coarsely.
cdef double PRICE_OFFSET = 0.05
cdef double MOST_PRICE = 1e4  # No price exceeds this share.


@cython.final
cdef class ShadowPrices:
    cdef Plant plant
    cdef Ledger ledger
    cdef bint may_exceed           # If set, moves may take more than is left, at a penalty.
    # The prices belong to the owner. There is one for each offer's stock, as a share of its cost,
    # and then one for each limit, as a share of a typical machine's cost for a typical machine's
    # use.
    cdef double* shares
    cdef vector[double] _on_stock  # Each is in ticks, for one machine that is bought.
    cdef vector[double] _on_limit  # Each is in ticks, for one unit of use.
    cdef vector[double] _typical_use
    cdef double typical_price
    cdef vector[double] _scale     # Each is the whole supply of a stock or a limit.
    cdef vector[double] _per_scale
    cdef vector[double] _worth     # Each is the price of one unit of supply at a share of 1.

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
        """Convert the shares to ticks, scaled by `weight`, for the moves that follow."""
        cdef size_t index, offers = self._on_stock.size()
        cdef const double* worth = self._worth.data()
        for index in range(offers):
            self._on_stock[index] = weight * self.shares[index] * worth[index]
        for index in range(self._on_limit.size()):
            self._on_limit[index] = weight * self.shares[offers + index] * worth[offers + index]

    cdef void adapt(self, double step, double scarce, double near_limit) noexcept nogil:
        """Raise the prices of supplies that are nearly used up, and lower the others.

        That means fewer than `scarce` machines left of a stock, or room for fewer than `near_limit`
        typical machines under a limit.
        """
        cdef size_t index, offers = self._on_stock.size()
        cdef double up = exp(step), down = exp(-step)
        cdef bint tight
        for index in range(offers):
            tight = self.ledger.bought[index] > 0 and stock_left(self.ledger, index) < scarce
            self.shares[index] = scaled(self.shares[index], up if tight else down)
        for index in range(self._on_limit.size()):
            tight = (
                self.plant.limits[index] - self.ledger.used[index]
                < near_limit * self._typical_use[index]
            )
            self.shares[offers + index] = scaled(self.shares[offers + index], up if tight else down)

    cdef double squared_excess(self) noexcept nogil:
        """Return the sum of the squared excesses over the limits, in typical machines."""
        cdef double over, total = 0.0
        cdef size_t index
        for index in range(self._on_limit.size()):
            over = (self.ledger.used[index] - self.plant.limits[index]) / self._typical_use[index]
            total += max(0.0, over) ** 2
        return total

    cdef double price_factor(self) noexcept nogil:
        """Return the factor by which the prices on limits raise a typical machine's cost."""
        cdef double total = 1.0
        cdef size_t index
        for index in range(self._on_stock.size(), self._scale.size()):
            total += self.shares[index]
        return total

    cdef inline double _excess(self, size_t index) noexcept nogil:
        """Return the excess over a supply as a share of it, which is negative if some is left."""
        cdef size_t offers = self._on_stock.size()
        if index < offers:
            return -stock_left(self.ledger, index) * self._per_scale[index]
        cdef double over = self.ledger.used[index - offers] - self.plant.limits[index - offers]
        return over * self._per_scale[index]

    cdef double augmented(self, double stiffness) noexcept nogil:
        """Return the augmented Lagrangian term, in which a price rises with its excess."""
        cdef double share, total = 0.0
        cdef size_t index
        for index in range(self._scale.size()):
            share = max(0.0, self.shares[index] + stiffness * self._excess(index))
            total += share * share * self._scale[index] * self._worth[index]
        return total / (2 * stiffness)

    cdef void update_multipliers(self, double step) noexcept nogil:
        """Update the prices as the method of multipliers does."""
        cdef size_t index
        for index in range(self._scale.size()):
            self.shares[index] += step * self._excess(index)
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
        """Return what the site rules and these prices add to the list price of one more slot."""
        if not (self.plant.has_rules or self.may_exceed):
            return 0.0
        cdef double cost = added_price(self.ledger, line, offer, count)
        return cost + self.of_slot(line, offer, count) - count * self.plant.offers[offer].price


cdef inline double scaled(double share, double factor) noexcept nogil:
    """Scale a price. A negative one draws the search towards a discount, and only ever decays."""
    if share < 0:
        return share * min(factor, 1 / factor)
    return min(MOST_PRICE, max(0.0, (share + PRICE_OFFSET) * factor - PRICE_OFFSET))
