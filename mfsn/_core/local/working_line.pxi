# One line that a search is changing, with the small random changes to it and a greedy heuristic
# that fits all its stations to a given output.
#
# Needs FailureCurve, failure_at from failure_curve.pxi; StationFit, keep_first_slot, perturb_mixed
# and more from mixed_moves.pxi; ShadowPrices from shadow_prices.pxi.

cimport cython
from libc.math cimport INFINITY, ceil
from libc.stdint cimport int64_t
from libc.string cimport memcmp, memcpy
from libcpp.vector cimport vector

from ..common.rng cimport Rng, below, uniform
from ..plant.kernel cimport (
    Hazard, Line, LineSlots, OfferTerms, Plant, fill_rates, installed_at, is_mixed, line_list_price,
    list_price, normalise_line, normalise_station, output_of, supply, top_output,
)

# A perturbation keeps the station's supplier with this probability.
cdef double SAME_SUPPLIER = 0.3


cdef struct Sizing:
    # `WorkingLine.refit` chooses stations for this output, at these prices.
    int64_t output        # The line should make this much.
    double failure_price  # This is the price of a unit of failure probability.
    double yield_price    # A better yield saves this share of the upstream machines' cost.
    double noise          # Prices are varied at random by this share.


@cython.final
cdef class WorkingLine:
    # Its stations are always normalised, and `rate` matches `offer`. Its moves expect the rest of
    # the design, but not this line, to be booked in the ledger of `prices`.
    cdef ShadowPrices prices
    cdef int position  # Its index in the plant says which machines are installed.
    cdef Plant plant
    cdef vector[int] offer
    cdef vector[int] count
    cdef vector[double] rate
    cdef double line_yield
    cdef Line output   # This distribution is valid after `build`.

    def __init__(self, ShadowPrices prices):
        cdef Plant plant = prices.plant
        self.plant, self.prices = plant, prices
        self.offer.resize(plant.slots)
        self.count.resize(plant.slots)
        self.rate.resize(plant.slots)
        self.output = Line(plant)

    cdef void read(self, const int* offer, const int* count) noexcept nogil:
        memcpy(self.offer.data(), offer, self.offer.size() * sizeof(int))
        memcpy(self.count.data(), count, self.count.size() * sizeof(int))
        self.refresh()

    cdef inline void refresh(self) noexcept nogil:
        """Normalise the line and recompute its rates, as is needed after offers have changed."""
        if self.plant.mixing > 1:
            normalise_line(self.plant, self.offer.data(), self.count.data())
        self.line_yield = fill_rates(self.plant, self.offer.data(), self.rate.data())

    cdef inline void refresh_at(self, int process) noexcept nogil:
        """Normalise one station whose offers have changed, and recompute the rates."""
        if self.plant.mixing > 1:
            self.normalise_at(process)
        self.line_yield = fill_rates(self.plant, self.offer.data(), self.rate.data())

    cdef inline void normalise_at(self, int process) noexcept nogil:
        normalise_station(
            &self.offer[process], &self.count[process], self.plant.mixing, self.plant.processes
        )

    cdef void copy(self, WorkingLine other) noexcept nogil:
        self.position, self.line_yield = other.position, other.line_yield
        memcpy(self.offer.data(), other.offer.data(), self.offer.size() * sizeof(int))
        memcpy(self.count.data(), other.count.data(), self.count.size() * sizeof(int))
        memcpy(self.rate.data(), other.rate.data(), self.rate.size() * sizeof(double))

    cdef bint differs(self, WorkingLine other) noexcept nogil:
        cdef size_t size = self.offer.size() * sizeof(int)
        return (
            memcmp(self.offer.data(), other.offer.data(), size) != 0
            or memcmp(self.count.data(), other.count.data(), size) != 0
        )

    cdef inline bint is_built(self) noexcept nogil:
        return self.count[0] > 0

    cdef inline int available(self, int offer) noexcept nogil:
        if self.prices.may_exceed:
            return self.plant.offers[offer].most_machines
        return supply(self.prices.ledger, self.position, offer)

    cdef void close(self) noexcept nogil:
        cdef int slot
        for slot in range(self.plant.slots):
            self.offer[slot], self.count[slot] = self.plant.first_offer_at[slot], 0
        self.refresh()

    cdef void open(self) noexcept nogil:
        """Give a machine to each station that has none."""
        cdef int process
        for process in range(self.plant.processes):
            self.count[process] = max(1, self.count[process])

    cdef void keep_installed(self, int process) noexcept nogil:
        """Use a station's installed machines, if it has any. The caller must `refresh` the line."""
        cdef int offer, kept, slot = process, room = self.plant.offers[self.offer[process]].room
        for offer in range(self.plant.first_offer[process], self.plant.first_offer[process + 1]):
            kept = min(installed_at(self.plant, self.position, offer), room)
            if kept and slot < self.plant.slots:
                if slot == process:
                    keep_first_slot(self, process)
                self.offer[slot], self.count[slot] = offer, kept
                slot, room = slot + self.plant.processes, room - kept

    cdef void restore_installed(self, double share, Rng* rng) noexcept nogil:
        """Go back to the installed machines at about this share of the stations."""
        cdef int process
        for process in range(self.plant.processes):
            if uniform(rng) < share:
                self.keep_installed(process)
        self.refresh()

    cdef int build(self) except -1 nogil:
        return self.output.build(self.offer.data(), self.count.data(), self.rate.data())

    cdef int64_t top(self) noexcept nogil:
        return top_output(self.plant, self.count.data(), self.rate.data(), self.plant.processes)

    cdef inline LineSlots slots(self) noexcept nogil:
        return LineSlots(
            self.position, self.offer.data(), self.count.data(), self.rate.data(), self.line_yield
        )

    cdef inline double price(self) noexcept nogil:
        """Return the list price, which only guides proposals. The ledger has the true cost."""
        return line_list_price(self.plant, self.slots())

    cdef void switch(self, int process, int offer, Rng* rng) noexcept nogil:
        """Take another offer, with about the same capacity or about the same spares."""
        if is_mixed(self.plant, self.count.data(), process):
            replace_machines(self, process, self.offer[process], self.count[process], offer, rng)
            return
        cdef double machines, before = self.rate[process], top = self.top()
        self.offer[process] = offer
        self.refresh_at(process)
        if below(rng, 2):
            machines = self.count[process] * before / self.rate[process] + uniform(rng)
        else:
            machines = self.count[process] - <int>(top / before * 0.9999) + top / self.rate[process]
        self.count[process] = <int>max(1.0, min(machines, self.plant.offers[offer].most_machines))

    cdef void shrink(self, double share) noexcept nogil:
        cdef int slot
        for slot in range(self.plant.slots):
            self.count[slot] = <int>ceil(self.count[slot] * share)
        self.open()

    cdef bint perturb(self, int process, Rng* rng) noexcept nogil:
        """Add or remove a machine, or change the supplier. Return False if stock forbids it."""
        cdef int first = self.plant.first_offer[process], offer = self.offer[process]
        cdef int choices = self.plant.first_offer[process + 1] - first
        if self.plant.mixing > 1 and choices > 1:
            if is_mixed(self.plant, self.count.data(), process) or below(rng, 2):
                return perturb_mixed(self, process, rng)
        if choices > 1 and uniform(rng) > SAME_SUPPLIER:
            offer = first + (offer - first + 1 + below(rng, choices - 1)) % choices
            if self.available(offer) < 1:
                return False
            self.switch(process, offer, rng)
            self.count[process] = min(self.count[process], self.available(offer))
            return True
        self.count[process] += 1 if self.count[process] == 1 or below(rng, 2) else -1
        return self.count[process] <= min(
            self.available(offer), self.plant.offers[offer].most_machines
        )

    cdef int refit(
        self, Sizing sizing, bint everywhere, FailureCurve curve, Rng* rng
    ) except -1 nogil:
        """Choose every station afresh if `everywhere`, and otherwise those that exceed the stock.

        It goes from the last process to the first, since loads depend mostly on later yields.
        """
        cdef double upstream = self.price(), scale = 1.0
        cdef int process, slot
        cdef bint afresh
        # With ownership, a lost unit also wastes its material and the work done on it so far.
        cdef double share = self.share_of(sizing), wasted = self.plant.scrap_cost
        for process in range(self.plant.processes):
            wasted += self.plant.offers[self.offer[process]].handling
        if everywhere:
            scale = min(3.0, sizing.output / (self.top() + 1.0))
        for process in range(self.plant.processes - 1, -1, -1):
            afresh, slot = everywhere, process
            while slot < self.plant.slots:
                upstream -= list_price(self.plant, self.offer[slot], self.count[slot])
                afresh = afresh or self.count[slot] > self.available(self.offer[slot])
                slot += self.plant.processes
            wasted -= self.plant.offers[self.offer[process]].handling
            if afresh:
                self._refit_station(process, sizing, upstream * scale + share * wasted, curve, rng)
        return 0

    cdef inline double share_of(self, Sizing sizing) noexcept nogil:
        """Estimate the share of all products that the line will make, and so pay the use of."""
        return min(1.0, sizing.output / <double>self.plant.peak)

    cdef int _refit_station(
        self, int process, Sizing sizing, double upstream, FailureCurve curve, Rng* rng
    ) except -1 nogil:
        """Choose the best offer and count, as if this were the only station that could fail."""
        cdef const OfferTerms* held = &self.plant.offers[self.offer[process]]
        cdef const OfferTerms* terms
        cdef double rate, price, value, last, best = INFINITY
        cdef double per_unit = self.rate[process] / (held.capacity * held.passed)
        cdef int offer, count, most, chosen = self.offer[process]
        if self.plant.back_to[process] >= 0:
            upstream *= 0.5  # Rework recovers part of what a poor yield loses.
        for offer in range(self.plant.first_offer[process], self.plant.first_offer[process + 1]):
            terms = &self.plant.offers[offer]
            rate = per_unit * terms.capacity * terms.passed
            price = list_price(self.plant, offer, 1) * (1 + sizing.noise * (uniform(rng) - 0.5))
            most, last = min(self.available(offer), terms.most_machines), INFINITY
            count = <int>max(1.0, min(sizing.output / rate, most))
            while count <= most:
                value = count * price + sizing.yield_price * upstream * (1 - terms.passed)
                value += self.prices.over_list(self.position, offer, count)
                value += self.share_of(sizing) * terms.handling
                if value >= best:
                    break
                value += sizing.failure_price * self._loss(offer, count, rate, sizing.output, curve)
                if value < best:
                    best, chosen, self.count[process] = value, offer, count
                elif value > last and (count - 1) * rate * terms.up >= sizing.output:
                    break
                last = value
                count += 1 + count // 64
        if self.plant.mixing > 1:
            self.offer[process] = chosen
            keep_first_slot(self, process)
            try_mix(self, process, StationFit(&sizing, upstream, per_unit, best), curve)
            self.refresh_at(process)
        elif chosen != self.offer[process]:
            self.offer[process] = chosen
            self.refresh_at(process)
        return 0

    cdef double _loss(
        self, int offer, int count, double rate, int64_t size, FailureCurve curve
    ) except -1 nogil:
        """Return the failure probability that a station adds by holding its line below `size`."""
        cdef const Hazard* hazards = self.output.hazards(offer, count)
        cdef double loss = 0.0, reach = 1.0, at_size = failure_at(curve, size)
        cdef int64_t output
        cdef int k
        for k in range(count):
            output = output_of(k, rate, size)
            if output == size:
                return max(loss, 0.0)
            loss += reach * hazards[k].stop * (failure_at(curve, output) - at_size)
            reach *= hazards[k].onward
        return max(loss + reach * (failure_at(curve, output_of(count, rate, size)) - at_size), 0.0)
