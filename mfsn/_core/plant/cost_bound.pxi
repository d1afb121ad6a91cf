# Bounds on the cost that cost.pxi defines. They are all that a proof knows about cost.
#
# No design costs less than `lines` plus the sum of `station` over its slots and of `by_use` over
# its processes. A proof prunes by that sum, and gets the true cost of each design that it finds
# from the evaluator. docs/proofs.md derives the bound on the cost by use: processing and scrap.
#
# Needs price_between from cost.pxi; rounds_of from flow.pxi; Plant from plant.pxi.

cimport cython
from libc.math cimport floor, frexp, ldexp

# The bounds on the cost by use are lowered by more than rounding and the tie rule can add up to.
cdef double USE_MARGIN = 1 - 1e-11


@cython.final
cdef class CostBound:
    def __init__(self, Plant plant, bint rounded=False, least_loads=None):
        """If `rounded`, bounds are rounded down to multiples of `quantum`, and add up exactly.

        `least_loads` bounds the load of each offer's station, and tightens the cost by use.
        """
        cdef double station, by_stations = 0.0, by_stock = 0.0
        cdef double upkeep, most_upkeep = 0.0
        cdef const OfferTerms* terms
        cdef int process, offer, step, exponent
        self.plant, self.whole = plant, plant.line_cost % 1 == 0 and plant.annuity == 0
        self.keeping_is_free = self.is_sum_over_stations = True
        for process in range(plant.processes):
            station = upkeep = 0.0
            for offer in range(plant.first_offer[process], plant.first_offer[process + 1]):
                terms = &plant.offers[offer]
                prices = [terms.price]
                for step in range(terms.first_discount, terms.first_discount + terms.discounts):
                    prices.append(plant.discounts[step].price)
                self.whole &= not any([price % 1 for price in prices])
                self.lowest.push_back(min(prices))
                station = max(station, max(prices) * terms.most_machines)
                by_stock += max(prices) * terms.stock
                self.running.push_back(plant.annuity * terms.running)
                upkeep = max(upkeep, self.running[offer] * terms.most_machines)
                self.keeping_is_free &= terms.running == 0
                self.is_sum_over_stations &= terms.handling == 0 and plant.scrap_cost == 0
            most_upkeep += <double>plant.lines * plant.mixing * upkeep
            by_stations += <double>plant.lines * plant.mixing * station
        self.highest = min(by_stations, by_stock) + self.lines(plant.lines) + most_upkeep
        self.processing.resize(plant.offers.size())
        self.scrap.resize(plant.offers.size())
        if not self.is_sum_over_stations:
            self.highest += most_by_use(plant)
            # A design with no capacity pays nothing by use, and is feasible if a demand is 0.
            if plant.base > 0 and least_loads is not None:
                self.bound_processing(least_loads)
                self.bound_scrap()
        self.whole &= self.highest < 2.0 ** 53
        frexp(self.highest, &exponent)
        self.quantum = ldexp(1.0, exponent - 46)
        for offer in range(len(self.lowest) if rounded else 0):
            self.lowest[offer] = self.round_down(self.lowest[offer])
            self.running[offer] = self.round_down(self.running[offer])
            self.processing[offer] = self.round_down(self.processing[offer])
            self.scrap[offer] = self.round_down(self.scrap[offer])

    cdef double round_down(self, double cost) noexcept:
        return floor(cost / self.quantum) * self.quantum

    cdef int bound_processing(self, least_loads) except -1:
        cdef int process, offer
        for process in range(self.plant.processes):
            offers = range(self.plant.first_offer[process], self.plant.first_offer[process + 1])
            for offer in offers:
                self.processing[offer] = self.plant.offers[offer].handling * least_loads[offer]
            least = min([self.processing[offer] for offer in offers])
            self.least_by_use += least * USE_MARGIN
            for offer in offers:
                self.processing[offer] = (self.processing[offer] - least) * USE_MARGIN
        return 0

    cdef int bound_scrap(self) except -1:
        """The raw input is a product over the stations, and (1 + a)(1 + b) >= 1 + a + b."""
        cdef Plant plant = self.plant
        cdef double passed, returns, saved, raw_input = USE_MARGIN
        cdef int process, offer, back_to
        best_yields = []
        for process in range(plant.processes):
            offers = range(plant.first_offer[process], plant.first_offer[process + 1])
            back_to, returns, survivals = plant.back_to[process], 1.0, []
            for passed in best_yields[back_to:] if back_to >= 0 else [0.0]:
                returns *= passed
            for offer in offers:
                passed = plant.offers[offer].passed
                saved = (1 - passed) * passed * returns
                saved *= rounds_of(plant.passes[process], (1 - returns) + returns * passed)
                survivals.append(passed + saved)
            best = max(survivals)
            for offer, survival in zip(offers, survivals):
                self.scrap[offer] = max(0.0, best / survival * USE_MARGIN - 1)
            best_yields.append(max([plant.offers[offer].passed for offer in offers]))
            raw_input /= best
        self.least_by_use += plant.scrap_cost * max(0.0, raw_input - 1)
        for offer in range(plant.first_offer[plant.processes]):
            self.scrap[offer] *= plant.scrap_cost * raw_input
        return 0

    cpdef double lines(self, int built):
        """Return a lower bound on the cost of the first `built` lines, without their machines."""
        new_lines = sum([is_new(self.plant, line) for line in range(built)])
        return self.plant.line_cost * new_lines + self.least_by_use

    cdef double station(self, int line, int offer, int count, int copies) noexcept nogil:
        """Bound the cost of copies of a slot, whatever else is bought. It rises with `count`."""
        cdef double price = copies * to_buy(self.plant, line, offer, count) * self.lowest[offer]
        return price + self.running[offer] * copies * count

    cdef double only_stations(self, int offer, int count, int copies) noexcept nogil:
        """Bound the cost of copies of a slot, given that no other slot uses its offer.

        This is tighter than `station`, because the discount that applies is then known.
        """
        cdef int bought = copies * to_buy(self.plant, 0, offer, count)
        cdef double price = price_between(self.plant, &self.plant.offers[offer], 0, bought)
        return price + self.running[offer] * copies * count

    cdef double by_use(self, int offer, double share) noexcept nogil:
        """Bound what an offer adds to `least_by_use`, given its share of a process's capacity.

        This holds only if all lines are equal.
        """
        return share * (self.processing[offer] + self.scrap[offer])

    cdef double unmixed(self, int line, int offer, int count) noexcept nogil:
        """Bound the whole cost of one station that has a single offer."""
        cdef double cost = self.station(line, offer, count, 1)
        return cost + self.by_use(offer, 1.0) if self.plant.lines == 1 else cost

    def stations(self, line, offer, count):
        """Return the `unmixed` bound of each station. The arguments are parallel lists."""
        return [self.unmixed(slot[0], slot[1], slot[2]) for slot in zip(line, offer, count)]


cdef double most_by_use(Plant plant):
    """No load is above that of a line with the lowest yields and no repairs."""
    cdef double load = 1.0, per_load = plant.scrap_cost
    cdef int process, offer
    for process in range(plant.processes):
        offers = range(plant.first_offer[process], plant.first_offer[process + 1])
        load /= min([plant.offers[offer].passed for offer in offers])
        per_load += max([plant.offers[offer].handling for offer in offers])
    return load * per_load / USE_MARGIN
