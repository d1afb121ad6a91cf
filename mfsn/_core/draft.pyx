"""The moves of the local search on one line."""

cimport cython
from libc.math cimport INFINITY, ceil
from libc.string cimport memcmp, memcpy

from .line cimport fill_rates, output_of, top_output
from .outlook cimport miss_at
from .plant cimport Offer, Rung
from .rng cimport below, uniform

# A nudge keeps the supplier this often.
cdef double SAME_SUPPLIER = 0.3


@cython.final
cdef class Draft:
    def __init__(self, Plant plant):
        self.plant = plant
        self.offer.resize(plant.processes)
        self.count.resize(plant.processes)
        self.rate.resize(plant.processes)
        self.output = Line(plant)

    cdef void read(self, const int* offer, const int* count) noexcept nogil:
        memcpy(self.offer.data(), offer, self.offer.size() * sizeof(int))
        memcpy(self.count.data(), count, self.count.size() * sizeof(int))
        fill_rates(self.plant, offer, self.rate.data())

    cdef void copy(self, Draft other) noexcept nogil:
        memcpy(self.offer.data(), other.offer.data(), self.offer.size() * sizeof(int))
        memcpy(self.count.data(), other.count.data(), self.count.size() * sizeof(int))
        memcpy(self.rate.data(), other.rate.data(), self.rate.size() * sizeof(double))

    cdef bint same_as(self, Draft other) noexcept nogil:
        cdef size_t size = self.offer.size() * sizeof(int)
        return not (
            memcmp(self.offer.data(), other.offer.data(), size)
            or memcmp(self.count.data(), other.count.data(), size)
        )

    cdef int build(self) except -1 nogil:
        return self.output.build(self.offer.data(), self.count.data(), self.rate.data())

    cdef int64_t top(self) noexcept nogil:
        return top_output(self.plant, self.count.data(), self.rate.data(), self.plant.processes)

    cdef double cost(self) noexcept nogil:
        """In ticks."""
        cdef double total = 0.0
        cdef int process
        for process in range(self.plant.processes):
            total += self.count[process] * self.plant.offers[self.offer[process]].cost
        return total

    cdef void switch(self, int process, int offer, Rng* rng) noexcept nogil:
        """Take another offer, with about the same capacity or about the same spares."""
        cdef double machines, before = self.rate[process], top = self.top()
        self.offer[process] = offer
        fill_rates(self.plant, self.offer.data(), self.rate.data())
        if below(rng, 2):
            machines = self.count[process] * before / self.rate[process] + uniform(rng)
        else:
            machines = self.count[process] - <int>(top / before * 0.9999) + top / self.rate[process]
        self.count[process] = <int>max(1.0, min(machines, self.plant.offers[offer].ceiling))

    cdef void shrink(self, double share) noexcept nogil:
        cdef int process
        for process in range(self.plant.processes):
            self.count[process] = <int>max(1.0, ceil(self.count[process] * share))

    cdef bint nudge(self, int process, const int* left, Rng* rng) noexcept nogil:
        """One machine more or less, or another supplier. False if the stock forbids it."""
        cdef int first = self.plant.first_offer[process], offer = self.offer[process]
        cdef int choices = self.plant.first_offer[process + 1] - first
        if choices > 1 and uniform(rng) > SAME_SUPPLIER:
            offer = first + (offer - first + 1 + below(rng, choices - 1)) % choices
            if left[offer] < 1:
                return False
            self.switch(process, offer, rng)
            self.count[process] = min(self.count[process], left[offer])
            return True
        self.count[process] += 1 if self.count[process] == 1 or below(rng, 2) else -1
        return self.count[process] <= min(left[offer], self.plant.offers[offer].ceiling)

    cdef int refit(
        self, Aim aim, bint everywhere, Outlook outlook, const int* left, Rng* rng
    ) except -1 nogil:
        """Choose each station afresh, or only those that are over stock.

        It goes from the last process to the first, since loads depend mostly on later yields.
        """
        cdef double upstream = self.cost(), scale = 1.0
        cdef int process
        if everywhere:
            scale = min(3.0, aim.output / (self.top() + 1.0))
        for process in range(self.plant.processes - 1, -1, -1):
            upstream -= self.count[process] * self.plant.offers[self.offer[process]].cost
            if everywhere or self.count[process] > left[self.offer[process]]:
                self._refit_station(process, aim, upstream * scale, outlook, left, rng)
        return 0

    cdef int _refit_station(
        self, int process, Aim aim, double upstream, Outlook outlook, const int* left, Rng* rng
    ) except -1 nogil:
        """The best offer and count, if this were the only station that could fail."""
        cdef const Offer* held = &self.plant.offers[self.offer[process]]
        cdef const Offer* terms
        cdef double rate, price, value, last, best = INFINITY
        cdef double per_unit = self.rate[process] / (held.capacity * held.passed)
        cdef int offer, count, most, chosen = self.offer[process]
        if self.plant.back_to[process] >= 0:
            upstream *= 0.5  # rework wins back part of what a poor yield loses
        for offer in range(self.plant.first_offer[process], self.plant.first_offer[process + 1]):
            terms = &self.plant.offers[offer]
            rate = per_unit * terms.capacity * terms.passed
            price = terms.cost * (1 + aim.noise * (uniform(rng) - 0.5))
            most, last = min(left[offer], terms.ceiling), INFINITY
            count = <int>max(1.0, min(aim.output / rate, most))
            while count <= most:
                value = count * price + aim.yield_price * upstream * (1 - terms.passed)
                if value >= best:
                    break
                value += aim.miss_price * self._loss(offer, count, rate, aim.output, outlook)
                if value < best:
                    best, chosen, self.count[process] = value, offer, count
                elif value > last and (count - 1) * rate * terms.up >= aim.output:
                    break
                last = value
                count += 1 + count // 64
        if chosen != self.offer[process]:
            self.offer[process] = chosen
            fill_rates(self.plant, self.offer.data(), self.rate.data())
        return 0

    cdef double _loss(
        self, int offer, int count, double rate, int64_t size, Outlook outlook
    ) except -1 nogil:
        """What a station adds to the chance of a miss, by holding its line below `size`."""
        cdef const Rung* rungs = self.output.rungs(offer, count)
        cdef double loss = 0.0, reach = 1.0, at_size = miss_at(outlook, size)
        cdef int64_t output
        cdef int k
        for k in range(count):
            output = output_of(k, rate, size)
            if output == size:
                return max(loss, 0.0)
            loss += reach * rungs[k].stop * (miss_at(outlook, output) - at_size)
            reach *= rungs[k].climb
        return max(loss + reach * (miss_at(outlook, output_of(count, rate, size)) - at_size), 0.0)
