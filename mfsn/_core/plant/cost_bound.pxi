# Bounds on the cost that cost.pxi defines. They are all that a proof knows about cost.
#
# No design costs less than `lines` plus the sum of `station` over its slots. A proof prunes by that
# sum, and gets the true cost of each design that it finds from the evaluator.
#
# Needs price_between from cost.pxi; Plant from plant.pxi.

cimport cython
from libc.math cimport floor, frexp, ldexp


@cython.final
cdef class CostBound:
    def __init__(self, Plant plant, bint rounded=False):
        """If `rounded`, bounds are rounded down to multiples of `quantum`, and add up exactly."""
        cdef double station, by_stations = 0.0, by_stock = 0.0
        cdef const OfferTerms* terms
        cdef int process, offer, step, exponent
        self.plant, self.whole = plant, plant.line_cost % 1 == 0
        self.keeping_is_free = self.is_sum_over_stations = True
        for process in range(plant.processes):
            station = 0.0
            for offer in range(plant.first_offer[process], plant.first_offer[process + 1]):
                terms = &plant.offers[offer]
                prices = [terms.price]
                for step in range(terms.first_discount, terms.first_discount + terms.discounts):
                    prices.append(plant.discounts[step].price)
                self.whole &= not any([price % 1 for price in prices])
                self.lowest.push_back(min(prices))
                station = max(station, max(prices) * terms.most_machines)
                by_stock += max(prices) * terms.stock
            by_stations += <double>plant.lines * plant.mixing * station
        self.highest = min(by_stations, by_stock) + self.lines(plant.lines)
        self.whole &= self.highest < 2.0 ** 53
        frexp(self.highest, &exponent)
        self.quantum = ldexp(1.0, exponent - 46)
        for offer in range(len(self.lowest) if rounded else 0):
            self.lowest[offer] = floor(self.lowest[offer] / self.quantum) * self.quantum

    cpdef double lines(self, int built):
        """Return a lower bound on the cost of the first `built` lines, without their machines."""
        return self.plant.line_cost * sum([is_new(self.plant, line) for line in range(built)])

    cdef double station(self, int line, int offer, int count, int copies) noexcept nogil:
        """Bound the cost of copies of a slot, whatever else is bought. It rises with `count`."""
        return copies * to_buy(self.plant, line, offer, count) * self.lowest[offer]

    cdef double only_stations(self, int offer, int count, int copies) noexcept nogil:
        """Bound the cost of copies of a slot, given that no other slot uses its offer.

        This is tighter than `station`, because the discount that applies is then known.
        """
        cdef int bought = copies * to_buy(self.plant, 0, offer, count)
        return price_between(self.plant, &self.plant.offers[offer], 0, bought)

    def stations(self, line, offer, count):
        """Return the `station` bound of one copy of each slot. The arguments are parallel lists."""
        return [self.station(slot[0], slot[1], slot[2], 1) for slot in zip(line, offer, count)]
