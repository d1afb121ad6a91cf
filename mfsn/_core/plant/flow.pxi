# The flow of work through a line, with scrap and rework, which gives each machine's rate. The tie
# rule for output that exactly meets the demand is applied here.
#
# Needs Plant from plant.pxi.

from libc.math cimport expm1, log1p

import numpy as np

# The tie rule. Users type decimals, so capacity often meets demand exactly, and floats may then
# fall just short (100 * 0.57 < 57). Every rate is raised by this share, and nothing else is.
cdef double TIE_SLACK = 1e-12
# A bound on output must allow for the tie rule and for its own rounding. This share covers both.
BOUND_SLACK = 10 * TIE_SLACK


cdef struct Flow:
    # The expected outcome for one unit of raw material.
    double product
    double reworked     # the number of times that it is sent round a rework loop


cdef inline double yield_at(
    const OfferTerms* offers, const int* offer, int mixing, int processes
) noexcept nogil:
    """A mixed station counts with its lowest yield, whichever of its machines are up."""
    cdef double passed = offers[offer[0]].passed
    cdef int layer
    for layer in range(1, mixing):
        passed = min(passed, offers[offer[layer * processes]].passed)
    return passed


cdef inline Flow follow_flow(
    Plant plant, const OfferTerms* offers, const int* offer, int mixing, double* visits, int first,
    int end,
) noexcept nogil:
    """Follow one unit from process `first` up to `end`, and write its expected visits to each.

    One sweep gives the first rows of the Markov chain's T and E, because the chain's only cycles
    are the passes of one rework loop, and those form a geometric sum.
    """
    cdef double flow = 1.0, reworked = 0.0, defects, passed, returns
    cdef const int* back_to = plant.back_to.data()
    cdef Py_ssize_t station, again
    for station in range(first, end):
        passed = yield_at(offers, offer + station, mixing, plant.processes)
        visits[station] = flow
        defects = flow * (1.0 - passed)
        flow *= passed
        if back_to[station] >= 0:
            if plant.passes[station] > 1:
                returns = 1.0
                for again in range(back_to[station], station):
                    returns *= yield_at(offers, offer + again, mixing, plant.processes)
                defects *= rounds_of(plant.passes[station], (1 - returns) + returns * passed)
            reworked += defects
            for again in range(back_to[station], station + 1):
                visits[again] += defects
                defects *= yield_at(offers, offer + again, mixing, plant.processes)
            flow += defects
    return Flow(flow, reworked)


cdef double rounds_of(double passes, double leaves) noexcept nogil:
    """Return a defect's mean number of rework rounds, of which at most `passes` are allowed.

    Each round is the last with probability `leaves`.
    """
    return 1.0 if passes == 1 or leaves >= 1 else -expm1(passes * log1p(-leaves)) / leaves


cdef double fill_rates(Plant plant, const int* offer, double* rate) noexcept nogil:
    """Write each slot's rate, and return the good products from one raw unit."""
    cdef double product
    cdef const OfferTerms* offers = plant.offers.data()
    cdef Py_ssize_t slot
    if plant.mixing == 1:  # a literal 1 lets the compiler drop the loops over slots
        product = follow_flow(plant, offers, offer, 1, rate, 0, plant.processes).product
    else:
        product = follow_flow(plant, offers, offer, plant.mixing, rate, 0, plant.processes).product
        for slot in range(plant.processes, plant.slots):
            rate[slot] = rate[slot - plant.processes]
    cdef double raised = product * (1.0 + TIE_SLACK)
    for slot in range(plant.slots):
        rate[slot] = plant.offers[offer[slot]].capacity * raised / rate[slot]
    return product


def line_rates(Plant plant, const int[:, ::1] offer):
    """Return the rate of every slot, for each row of offers. A row has an offer for each slot."""
    rates = np.empty((offer.shape[0], plant.slots))
    cdef double[:, ::1] rate = rates
    cdef Py_ssize_t row
    for row in range(offer.shape[0]):
        fill_rates(plant, &offer[row, 0], &rate[row, 0])
    return rates


def line_loads(Plant plant, const int[:, ::1] offer):
    """Return the station loads, raw input and rework per good product, for each row of offers.

    A row has an offer for each station, or for each slot.
    """
    loads, totals = np.empty((offer.shape[0], plant.processes)), np.empty((2, offer.shape[0]))
    cdef double[:, ::1] visits = loads, total = totals
    cdef Py_ssize_t row
    cdef Flow flow
    with nogil:
        for row in range(offer.shape[0]):
            flow = follow_flow(
                plant, plant.offers.data(), &offer[row, 0], offer.shape[1] // plant.processes,
                &visits[row, 0], 0, plant.processes,
            )
            total[0, row], total[1, row] = 1.0 / flow.product, flow.reworked
    raw, reworked = totals
    return loads * raw[:, None], raw, reworked * raw


def onward_yield(Plant plant, const int[::1] offer, int first):
    """Return the good products from one unit that enters process `first`, on these offers."""
    cdef double[::1] visits = np.zeros(plant.processes)
    cdef const OfferTerms* offers = plant.offers.data()
    return follow_flow(plant, offers, &offer[0], 1, &visits[0], first, plant.processes).product
