# Lower bounds on station loads, for a line whose suppliers are not all known. docs/proofs.md
# derives them.
#
# "Flow" counts the units on their first pass and those in a loop that starts at the first process.
#
# Needs nothing from its siblings.

from libcpp.vector cimport vector

from ..plant.kernel cimport Plant, rounds_of

import numpy as np


cdef struct Interval:
    # What is known of one process's yield.
    double low
    double high


cdef struct LoadBound:
    # Both fields are lower bounds, per unit of flow that leaves a station.
    double enters   # the flow that enters the station
    double load     # the units that the station handles


cdef int yield_ranges(Plant plant, vector[Interval]& ranges) except -1 nogil:
    cdef int process, offer
    ranges.assign(plant.processes, Interval(1.0, 0.0))
    for process in range(plant.processes):
        for offer in range(plant.first_offer[process], plant.first_offer[process + 1]):
            if plant.offers[offer].most_machines > 0:
                ranges[process].low = min(ranges[process].low, plant.offers[offer].passed)
                ranges[process].high = max(ranges[process].high, plant.offers[offer].passed)
    return 0


cdef LoadBound load_bound(
    Plant plant, int process, double passed, const Interval* yields
) noexcept nogil:
    """Bound the load of a station with yield `passed`, for all other yields in their ranges."""
    cdef double saved = 0.0, first_pass = 1.0, rework = 0.0, onward = 1.0, returns = 1.0, again
    cdef int at, earlier, back_to = plant.back_to[process]
    cdef bint looped = False
    cdef Interval span
    if back_to > 0:
        for earlier in range(back_to, process):
            returns *= yields[earlier].high
        saved = (1 - passed) * passed * returns
        saved *= rounds_of(plant.passes[process], (1 - returns) + returns * passed)
    for at in range(process, plant.processes):
        looped |= (0 < plant.back_to[at]) & (plant.back_to[at] <= process)
    if not looped:
        return LoadBound(1 / passed, 1 / passed)
    for at in range(process, plant.processes):
        span = Interval(passed, passed) if at == process else yields[at]
        back_to = plant.back_to[at]
        if back_to == 0:
            first_pass -= (1 - span.low) * rounds_of(plant.passes[at], span.low)
        elif 0 < back_to <= process:
            again = onward * (1 - span.high)
            for earlier in range(back_to, process):
                again *= yields[earlier].low
            rework += again
        onward *= span.low
    return LoadBound(1 / (passed + saved), (1 + max(0.0, first_pass) * rework) / (passed + saved))


def least_loads(Plant plant):
    """Return, for each offer, a lower bound on its station's load in any line."""
    return loads_and_flows(plant)[0]


def flow_ranges(Plant plant):
    """Return the least and about the greatest flow out of each process, per good unit."""
    return loads_and_flows(plant)[1]


cdef tuple loads_and_flows(Plant plant):
    cdef vector[Interval] ranges
    cdef Interval flow = Interval(1.0, 1.0), growth
    cdef int process, offer
    cdef LoadBound bounds
    yield_ranges(plant, ranges)
    loads, flows = np.empty(plant.offers.size()), np.empty((2, plant.processes))
    for process in range(plant.processes - 1, -1, -1):
        flows[:, process] = flow.low, flow.high
        growth = Interval(np.inf, 1.0)
        for offer in range(plant.first_offer[process], plant.first_offer[process + 1]):
            bounds = load_bound(plant, process, plant.offers[offer].passed, ranges.data())
            loads[offer] = flow.low * bounds.load
            if plant.offers[offer].most_machines > 0:
                growth = Interval(min(growth.low, bounds.enters), max(growth.high, bounds.enters))
        flow = Interval(flow.low * growth.low, flow.high * growth.high)
    return loads, flows
