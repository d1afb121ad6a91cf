"""One line: the load on its stations, and the distribution of its output.

Every kernel gets both from here.
"""

cimport cython
from libcpp.algorithm cimport sort

from .plant cimport Offer, fill_rungs

import numpy as np

# The tie rule. Users type decimals, so capacity often meets demand exactly, and floats may then
# fall just short (100 * 0.57 < 57). Every rate is raised by this factor, and nothing else is.
cdef double TIE_SLACK = 1.0 + 1e-12

cdef enum:
    # An event's sort key is its output (below 2**37) followed by its index in this many bits.
    INDEX_BITS = 27


cdef double follow_flow(Plant plant, const int* offer, double* visits) noexcept nogil:
    """Fill in the visits to each station for one raw unit, and return the good product.

    The Markov chain has no cycles, so this one pass gives the first rows of T and E.
    """
    cdef double flow = 1.0, defects, passed
    cdef int station, again
    for station in range(plant.processes):
        passed = plant.offers[offer[station]].passed
        visits[station] = flow
        defects = flow * (1.0 - passed)
        flow *= passed
        if plant.back_to[station] >= 0:
            for again in range(plant.back_to[station], station + 1):
                visits[again] += defects
                defects *= plant.offers[offer[again]].passed
            flow += defects
    return flow


cdef void fill_rates(Plant plant, const int* offer, double* rate) noexcept nogil:
    cdef double product = follow_flow(plant, offer, rate) * TIE_SLACK
    cdef int station
    for station in range(plant.processes):
        rate[station] = plant.offers[offer[station]].capacity * product / rate[station]


cdef int64_t top_output(Plant plant, const int* count, const double* rate) noexcept nogil:
    """What the line makes with every machine up, cut off at the peak demand."""
    cdef double top = plant.peak
    cdef int station
    for station in range(plant.processes):
        top = min(top, count[station] * rate[station])
    return <int64_t>top


@cython.final
cdef class Line:
    def __init__(self, Plant plant):
        self.plant = plant
        self._reserve(4 * plant.processes)

    cdef int build(self, const int* offer, const int* count, const double* rate) except -1 nogil:
        """Sweep the output upward. At the output of k machines, a station with just k up stops
        the line: that is an event. The last step takes what gets past them all.
        """
        cdef int64_t output, top = top_output(self.plant, count, rate)
        cdef const Rung* rungs
        cdef double reach = 1.0, idle = 0.0
        cdef size_t event, events = 0
        cdef int station, k
        self.size = 1
        if top == 0:
            self.steps[0] = Step(0, 1.0, 1.0)
            return 0
        for station in range(self.plant.processes):
            rungs = self._rungs(offer[station], count[station])
            idle += reach * rungs[0].stop
            reach *= rungs[0].climb
            if events + count[station] > self._keys.size():
                self._reserve(2 * (events + count[station]))
            for k in range(1, count[station]):
                output = output_of(k, rate[station], top)
                if output == top:
                    break
                self._keys[events] = <uint64_t>output << INDEX_BITS | events
                self._events[events] = rungs[k]
                events += 1
        sort(self._keys.data(), self._keys.data() + events)

        cdef Step* step = self.steps.data()
        cdef Rung rung
        step[0] = Step(0, idle, 1.0)
        for event in range(events):
            output = self._keys[event] >> INDEX_BITS
            rung = self._events[self._keys[event] & ((1 << INDEX_BITS) - 1)]
            if output > step.output:
                step += 1
                step[0] = Step(output, 0.0, reach)
            step.mass += reach * rung.stop
            reach *= rung.climb
        step[1] = Step(top, reach, reach)
        self.size = step - self.steps.data() + 2
        return 0

    cdef const Rung* _rungs(self, int offer, int count) except NULL nogil:
        cdef const Offer* terms = &self.plant.offers[offer]
        if count <= terms.tabled:
            return &self.plant.rungs[terms.table + count * (count - 1) // 2]
        self._untabled.resize(count)
        fill_rungs(terms, count, self._untabled.data())
        return self._untabled.data()

    cdef int _reserve(self, size_t events) except -1 nogil:
        self._keys.resize(events)
        self._events.resize(events)
        self.steps.resize(events + 2)
        return 0


def line_loads(Plant plant, const int[:, ::1] offer):
    """For each row of offers: the stations' loads, and the raw input, per good product."""
    loads, raw = np.empty((offer.shape[0], plant.processes)), np.empty(offer.shape[0])
    cdef double[:, ::1] visits = loads
    cdef double[::1] raw_input = raw
    cdef Py_ssize_t row
    with nogil:
        for row in range(offer.shape[0]):
            raw_input[row] = 1.0 / follow_flow(plant, &offer[row, 0], &visits[row, 0])
    return loads * raw[:, None], raw
