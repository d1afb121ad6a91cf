# What a design costs. Nothing else computes a cost: the evaluator, the searches and the bill all
# ask here, and the proofs ask cost_bound.pxi for bounds.
#
# A ledger keeps running sums, which booking a line adds to and removing it subtracts from. The cost
# is any function of those sums. So a new term needs a sum below, its update in `add_line`, its part
# in `total_cost`, and a row of the bill in `CHARGES` and `charges_of`. Money is in ticks.
#
# Needs Ledger from ledger.pxi; Plant from plant.pxi.

cdef enum:
    # The entries of `CostSums.of` that are in use.
    PURCHASE, NEW_LINES

# The rows of the bill other than machines: the title of each, and the rule that it comes from.
CHARGES = (("new lines", "line_cost"),)


cdef inline void add_purchase(
    CostSums* sums, Plant plant, const OfferTerms* terms, int before, int after, bint with_rules
) noexcept nogil:
    """Record that the number of machines bought under an offer goes from `before` to `after`."""
    if with_rules:
        sums.of[<int>PURCHASE] += price_between(plant, terms, before, after)
    else:
        sums.of[<int>PURCHASE] += (after - before) * terms.price


cdef inline void add_line(CostSums* sums, Plant plant, LineSlots line, int times) noexcept nogil:
    """Record `times` copies of a built line, apart from the prices of its machines."""
    cdef int new_lines = times * is_new(plant, line.position)
    sums.of[<int>NEW_LINES] += new_lines
    sums.of[<int>PURCHASE] += new_lines * plant.line_cost


cdef inline double total_cost(const CostSums* sums, Plant plant) noexcept nogil:
    return sums.of[<int>PURCHASE]


cdef list charges_of(Ledger ledger):
    """Return a quantity and a unit cost for each of `CHARGES`."""
    return [(ledger.sums.of[<int>NEW_LINES], ledger.plant.line_cost)]


cdef double cost_of(Ledger ledger) noexcept nogil:
    return total_cost(&ledger.sums, ledger.plant)


cdef double cost_with_lines(Ledger ledger, const LineSlots* lines, int size) noexcept nogil:
    """Return the cost with extra lines, without booking them. Call it only without site rules."""
    cdef CostSums sums = ledger.sums
    cdef double prices = 0.0
    cdef int index
    for index in range(size):
        prices += line_list_price(ledger.plant, lines[index])
        add_line(&sums, ledger.plant, lines[index], 1)
    sums.of[<int>PURCHASE] += prices
    return total_cost(&sums, ledger.plant)


cdef double added_price(Ledger ledger, int line, int offer, int count) noexcept nogil:
    """Return what one more slot would add to the purchase. A discount can make it negative."""
    cdef int before = ledger.bought[offer]
    cdef int after = before + to_buy(ledger.plant, line, offer, count)
    return price_between(ledger.plant, &ledger.plant.offers[offer], before, after)


cdef double line_list_price(Plant plant, LineSlots line) noexcept nogil:
    cdef double total = 0.0
    cdef Py_ssize_t slot
    for slot in range(plant.slots):
        total += list_price(plant, line.offer[slot], line.count[slot])
    return total


cdef inline double unit_price(Plant plant, const OfferTerms* terms, int bought) noexcept nogil:
    """The discount with the largest quantity that is reached sets the price of every machine."""
    cdef int index
    for index in range(terms.first_discount + terms.discounts - 1, terms.first_discount - 1, -1):
        if plant.discounts[index].quantity <= bought:
            return plant.discounts[index].price
    return terms.price


cdef inline double price_between(
    Plant plant, const OfferTerms* terms, int before, int after
) noexcept nogil:
    if terms.discounts == 0:
        return (after - before) * terms.price
    return after * unit_price(plant, terms, after) - before * unit_price(plant, terms, before)
