# The flow of work through a line, and the tie rule.

import numpy as np

# The tie rule. Users type decimals, so capacity often meets demand exactly, and floats may then
# fall just short (100 * 0.57 < 57). Every rate is raised by this share, and nothing else is.
cdef double TIE_SLACK = 1e-12
# A bound on output must allow for the tie rule and for its own rounding. This share covers both.
BOUND_SLACK = 10 * TIE_SLACK


cdef struct Flow:
    # What becomes of one raw unit.
    double product
    double reworked     # the times that it is sent round a loop


cdef inline Flow follow_flow(Plant plant, const int* offer, double* visits) noexcept nogil:
    """Also fills in the unit's visits to each station.

    The Markov chain has no cycles, so this one pass gives the first rows of T and E.
    """
    cdef double flow = 1.0, reworked = 0.0, defects, passed
    cdef int station, again
    for station in range(plant.processes):
        passed = plant.offers[offer[station]].passed
        visits[station] = flow
        defects = flow * (1.0 - passed)
        flow *= passed
        if plant.back_to[station] >= 0:
            reworked += defects
            for again in range(plant.back_to[station], station + 1):
                visits[again] += defects
                defects *= plant.offers[offer[again]].passed
            flow += defects
    return Flow(flow, reworked)


cdef void fill_rates(Plant plant, const int* offer, double* rate) noexcept nogil:
    cdef double product = follow_flow(plant, offer, rate).product * (1.0 + TIE_SLACK)
    cdef int station
    for station in range(plant.processes):
        rate[station] = plant.offers[offer[station]].capacity * product / rate[station]


def line_loads(Plant plant, const int[:, ::1] offer):
    """For each row of offers, per good product: the stations' loads, raw input, and rework."""
    loads, totals = np.empty((offer.shape[0], plant.processes)), np.empty((2, offer.shape[0]))
    cdef double[:, ::1] visits = loads, total = totals
    cdef Py_ssize_t row
    cdef Flow flow
    with nogil:
        for row in range(offer.shape[0]):
            flow = follow_flow(plant, &offer[row, 0], &visits[row, 0])
            total[0, row], total[1, row] = 1.0 / flow.product, flow.reworked
    raw, reworked = totals
    return loads * raw[:, None], raw, reworked * raw
