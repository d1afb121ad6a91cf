"""Optimistic loads, for a line whose suppliers are not all known. docs/proofs.md derives them.

"Flow" counts the units on their first pass and those in a loop that starts at the first process.
"""

import numpy as np


cdef int yield_spans(Plant plant, vector[Span]& spans) except -1 nogil:
    cdef int process, offer
    spans.assign(plant.processes, Span(1.0, 0.0))
    for process in range(plant.processes):
        for offer in range(plant.first_offer[process], plant.first_offer[process + 1]):
            if plant.offers[offer].stock > 0:
                spans[process].low = min(spans[process].low, plant.offers[offer].passed)
                spans[process].high = max(spans[process].high, plant.offers[offer].passed)
    return 0


cdef Passage passage(Plant plant, int process, double passed, const Span* yields) noexcept nogil:
    """Of a station with the yield `passed`, whatever the others' yields are within their spans."""
    cdef double saved = 0.0, first_pass = 1.0, rework = 0.0, onward = 1.0, again
    cdef int at, earlier, back_to = plant.back_to[process]
    cdef bint looped = False
    cdef Span span
    if back_to > 0:
        saved = (1 - passed) * passed
        for earlier in range(back_to, process):
            saved *= yields[earlier].high
    for at in range(process, plant.processes):
        looped |= (0 < plant.back_to[at]) & (plant.back_to[at] <= process)
    if not looped:
        return Passage(1 / passed, 1 / passed)
    for at in range(process, plant.processes):
        span = Span(passed, passed) if at == process else yields[at]
        back_to = plant.back_to[at]
        if back_to == 0:
            first_pass -= 1 - span.low
        elif 0 < back_to <= process:
            again = onward * (1 - span.high)
            for earlier in range(back_to, process):
                again *= yields[earlier].low
            rework += again
        onward *= span.low
    return Passage(1 / (passed + saved), (1 + max(0.0, first_pass) * rework) / (passed + saved))


def least_loads(Plant plant):
    """For each offer, a lower bound on its station's load in any line."""
    return survey(plant)[0]


def flow_ranges(Plant plant):
    """Out of each process, for one good unit: the least flow, and about the most."""
    return survey(plant)[1]


cdef tuple survey(Plant plant):
    cdef vector[Span] spans
    cdef Span flow = Span(1.0, 1.0), growth
    cdef int process, offer
    cdef Passage bounds
    yield_spans(plant, spans)
    loads, flows = np.empty(plant.offers.size()), np.empty((2, plant.processes))
    for process in range(plant.processes - 1, -1, -1):
        flows[:, process] = flow.low, flow.high
        growth = Span(np.inf, 1.0)
        for offer in range(plant.first_offer[process], plant.first_offer[process + 1]):
            bounds = passage(plant, process, plant.offers[offer].passed, spans.data())
            loads[offer] = flow.low * bounds.load
            if plant.offers[offer].stock > 0:
                growth = Span(min(growth.low, bounds.enters), max(growth.high, bounds.enters))
        flow = Span(flow.low * growth.low, flow.high * growth.high)
    return loads, flows
