# What a design costs. Nothing else computes a cost: the evaluator, the searches and the bill all
# ask here, and the proofs ask cost_bound.pxi for bounds.
#
# A ledger keeps running sums, which booking a line adds to and removing it subtracts from. The cost
# is any function of those sums. So a new term needs a sum below, its update in `add_line` or
# `add_operation`, its part in `total_cost`, and a row of the bill in `CHARGES` or `COST_PARTS`.
# Money is in ticks.
#
# Needs TIE_SLACK from flow.pxi; Ledger from ledger.pxi; Plant from plant.pxi.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

cdef enum:
    # The entries of `CostSums.of`. RUNNING is for one year. HANDLING and SCRAP weigh each line by
    # its capacity, so they are divided by FULL_OUTPUT, the sum of the capacities.
    PURCHASE, NEW_LINES, RUNNING, FULL_OUTPUT, HANDLING, SCRAP

COST_PARTS = ("purchase", "running", "processing", "scrap")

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


cdef inline void add_operation(
    CostSums* sums, Plant plant, LineSlots line, int times
) noexcept nogil:
    """Record what it costs to run `times` copies of a line, if the plant has terms of ownership."""
    if plant.annuity == 0:
        return
    if plant.mixing == 1:  # a literal 1 lets the compiler drop the loop over slots
        add_owned_line(sums, plant, line, times, 1)
    else:
        add_owned_line(sums, plant, line, times, plant.mixing)


cdef inline void add_owned_line(
    CostSums* sums, Plant plant, LineSlots line, int times, int mixing
) noexcept nogil:
    cdef const OfferTerms* offers = plant.offers.data()
    cdef const OfferTerms* terms
    cdef double running = 0.0, handling = 0.0, most = INFINITY, output, spent, machines
    cdef Py_ssize_t station, layer, slot, processes = plant.processes
    for station in range(processes):
        # A station's load is any machine's capacity over its rate. So the load times the mean unit
        # cost, weighted by capacity, is `spent` over `output`.
        terms, machines = offers + line.offer[station], line.count[station]
        running += machines * terms.running
        output, spent = machines * line.rate[station], machines * terms.capacity * terms.handling
        for layer in range(1, mixing):
            slot = layer * processes + station
            terms, machines = offers + line.offer[slot], line.count[slot]
            running += machines * terms.running
            output += machines * line.rate[slot]
            spent += machines * terms.capacity * terms.handling
        most = min(most, output)
        handling += spent / max(output, 1e-300)
    most = times * (<double><int64_t>most if most < 2.0 ** 53 else most)
    sums.of[<int>RUNNING] += times * running
    sums.of[<int>FULL_OUTPUT] += most
    sums.of[<int>HANDLING] += most * handling * (1.0 + TIE_SLACK)
    sums.of[<int>SCRAP] += most * plant.scrap_cost * max(0.0, 1 / line.line_yield - 1)


cdef inline double per_product(const CostSums* sums, double weighted) noexcept nogil:
    """Return a mean over the lines. Its last 12 bits are rounded off, so that equal means tie."""
    if not sums.of[<int>FULL_OUTPUT] > 0:
        return 0.0
    cdef double mean = weighted / sums.of[<int>FULL_OUTPUT], scaled = 4097 * mean
    return scaled - (scaled - mean)


cdef inline double total_cost(const CostSums* sums, Plant plant) noexcept nogil:
    if plant.annuity == 0:
        return sums.of[<int>PURCHASE]
    cdef double by_use = per_product(sums, sums.of[<int>HANDLING] + sums.of[<int>SCRAP])
    return sums.of[<int>PURCHASE] + plant.annuity * sums.of[<int>RUNNING] + by_use


cdef inline double purchase_of(Ledger ledger) noexcept nogil:
    return ledger.sums.of[<int>PURCHASE]


cdef list cost_parts_of(Ledger ledger):
    cdef const CostSums* sums = &ledger.sums
    return [
        sums.of[<int>PURCHASE],
        ledger.plant.annuity * sums.of[<int>RUNNING],
        per_product(sums, sums.of[<int>HANDLING]),
        per_product(sums, sums.of[<int>SCRAP]),
    ]


cdef list charges_of(Ledger ledger):
    """Return a quantity and a unit cost for each of `CHARGES`."""
    return [(ledger.sums.of[<int>NEW_LINES], ledger.plant.line_cost)]


cdef double cost_of(Ledger ledger) noexcept nogil:
    return total_cost(&ledger.sums, ledger.plant)


cdef double cost_with_lines(Ledger ledger, const LineSlots* lines, int size) noexcept nogil:
    """Return the cost with extra lines, without booking them. Call it only without site rules."""
    cdef CostSums sums = ledger.sums
    cdef double price, prices = 0.0
    cdef int index, slot
    for index in range(size):
        price = 0.0
        for slot in range(ledger.plant.slots):
            price += lines[index].count[slot] * ledger.plant.offers[lines[index].offer[slot]].price
        prices += price
        add_operation(&sums, ledger.plant, lines[index], 1)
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
