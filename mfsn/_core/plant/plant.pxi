# Copies a case into the flat arrays of `Plant`, and tabulates the hazards of its stations.
#
# Needs nothing from its siblings.

from libc.math cimport sqrt

cdef enum:
    # Counts that do not fit in the table get their hazards afresh each time, which is slower.
    HAZARD_TABLE_SIZE = 1 << 19


cdef class Plant:
    def __init__(
        self, int lines, offers, first_offer, repairs, levels, double ticks_per_unit, site,
        sections,
    ):
        """kernel.pyi says what the arguments hold."""
        cdef OfferTerms offer
        cdef int count, tabled = <int>sqrt(2.0 * HAZARD_TABLE_SIZE / len(offers))
        cdef size_t start
        cdef double before = 0.0, onward = 0.0
        self.lines, self._sections = lines, tuple(sections)
        self.processes = len(repairs)
        self.section_ends = [span.stop for span in site.section_spans]
        self.mixing, self.slots = site.mixing, site.mixing * len(repairs)
        self.first_offer = first_offer
        self.first_offer_at = first_offer[:len(repairs)] * site.mixing
        self.back_to, self.passes = zip(*repairs)
        self.has_rules, self.min_lines, self.kinds = site.has_rules, site.min_lines, site.kinds
        self.line_cost, self.line_up, self.line_down = site.line_cost, site.line_up, site.line_down
        self.limits, self.uses = site.limits, site.uses.ravel()
        self.installed_lines, self.installed = len(site.installed), site.installed.ravel()
        self.has_installed = site.installed.any(axis=1).tolist()
        self.ticks_per_unit = ticks_per_unit
        for units, weight in levels:
            self.levels.push_back(Level(units, weight, before, 0.0))
            before += weight
        for start in range(self.levels.size(), 0, -1):
            onward += self.levels[start - 1].weight
            self.levels[start - 1].onward = onward
        self.base = self.levels.front().units
        self.peak = self.levels.back().units
        self.annuity, self.scrap_cost = site.annuity, site.scrap_cost
        self.max_purchase = site.max_purchase
        costs = zip(site.running_cost.tolist(), site.handling_cost.tolist())
        for row, room, discounts, cost in zip(offers, site.room, site.discounts, costs):
            offer.running, offer.handling = cost
            offer.price, offer.up, offer.down, offer.capacity, offer.passed = row[:5]
            offer.stock, offer.most_machines = row[5:]
            offer.room = room
            offer.first_discount, offer.discounts = self.discounts.size(), len(discounts)
            for quantity, price in discounts:
                self.discounts.push_back(PriceBreak(quantity, price))
            offer.tabled = min(offer.most_machines, tabled)
            offer.table = self.hazards.size()
            for count in range(1, offer.tabled + 1):
                start = self.hazards.size()
                self.hazards.resize(start + count)
                fill_hazards(&offer, count, &self.hazards[start])
                self.tails.resize(start + count)
                fill_tails(&self.hazards[start], count, &self.tails[start])
            self.offers.push_back(offer)

    @property
    def sections(self):
        return self._sections or (self,)


cdef void fill_hazards(const OfferTerms* offer, int count, Hazard* hazards) noexcept nogil:
    """Write a station's binomial distribution as hazards. The recurrence cannot overflow."""
    cdef double stop = 1.0, here, above
    cdef int k
    for k in range(count - 1, -1, -1):
        here = stop * offer.down * (k + 1)
        above = offer.up * (count - k)
        stop = here / (here + above)
        hazards[k] = Hazard(stop, above / (here + above))


cdef void fill_tails(const Hazard* hazards, int count, Tail* tails) noexcept nogil:
    cdef Tail tail = Tail(0.0, 1.0)
    cdef int k
    for k in range(count):
        tail = Tail(tail.fail + tail.reach * hazards[k].stop, tail.reach * hazards[k].onward)
        tails[k] = tail
