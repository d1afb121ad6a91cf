# The distribution of one line's output.

cimport cython
from libc.stdint cimport int64_t

from ..common.kernel cimport sort_keys

import numpy as np

cdef enum:
    # An event's sort key is its index in this many bits, below its output (less than 2**37).
    INDEX_BITS = 26
    MOST_PROCESSES = 500    # that a case may have


cdef struct StationTails:
    const Tail* tails
    double per_unit     # machines for each good unit
    int last            # of the tails


cdef int64_t top_output(
    Plant plant, const int* count, const double* rate, int stations
) noexcept nogil:
    """What the line makes with every machine up, cut off at the peak demand."""
    cdef double top = plant.peak
    cdef int station
    for station in range(stations):
        top = min(top, count[station] * rate[station])
    return <int64_t>top


cdef bint chances_of(
    Plant plant, const int* offer, const int* count, const double* rate,
    const double* wanted, Tail* chances, int size,
) noexcept nogil:
    """The chances of making less than, and at least, a few amounts from 1 to the line's top.

    This is quicker than the whole distribution. False if some count is not in the table.
    """
    cdef StationTails stations[MOST_PROCESSES]
    cdef const Offer* terms
    cdef Py_ssize_t station, k
    cdef int last
    cdef Tail tail, line
    for station in range(plant.processes):
        terms, last = &plant.offers[offer[station]], count[station] - 1
        if not 0 <= last < terms.tabled:
            return False
        stations[station] = StationTails(
            &plant.tails[terms.table + (last * (last + 1) >> 1)], 1 / rate[station], last
        )
    for k in range(size):
        line = Tail(plant.line_down, plant.line_up)
        for station in range(plant.processes):
            # The slack in the rate keeps an exact tie below the whole number.
            last = min(<int>(wanted[k] * stations[station].per_unit), stations[station].last)
            tail = stations[station].tails[last]
            line = Tail(line.fail + line.reach * tail.fail, line.reach * tail.reach)
        chances[k] = line
    return True


@cython.final
cdef class Line:
    def __init__(self, Plant plant):
        self.plant, self.stations = plant, plant.processes
        self._reserve(4 * plant.processes)

    cdef int build(self, const int* offer, const int* count, const double* rate) except -1 nogil:
        """Sweep the output upward. At the output of k machines, a station with just k up stops
        the line: that is an event. The last step takes what gets past them all.
        """
        cdef int64_t top = top_output(self.plant, count, rate, self.stations)
        cdef int64_t output, events = 0
        cdef int64_t* keys = self._keys.data()
        cdef Hazard* listed = self._events.data()
        cdef const Hazard* hazards
        cdef double each, negligible = self.negligible
        cdef double reach = self.plant.line_up, idle = self.plant.line_down
        cdef int station, machines, first, k
        if top == 0:
            self.steps[0], self.size = Step(0, 1.0, 1.0), 1
            return 0
        for station in range(self.stations):
            machines, each = count[station], rate[station]
            hazards = self.hazards(offer[station], machines)
            if events + machines > <int64_t>self._keys.size():
                self._reserve(2 * (events + machines))
                keys, listed = self._keys.data(), self._events.data()
            idle += reach * hazards[0].stop
            reach *= hazards[0].onward
            first = 1
            while negligible > 0 and first < machines and hazards[first].stop < negligible:
                idle += reach * hazards[first].stop
                reach *= hazards[first].onward
                first += 1
            for k in range(first, machines):
                output = output_of(k, each, top)
                keys[events], listed[events] = output << INDEX_BITS | events, hazards[k]
                events += output < top  # a branch here would often be mispredicted
        if events > 1:
            sort_keys(keys, events)
        self._follow_events(events, Step(0, idle, 1.0), reach, top)
        return 0

    cdef void _follow_events(
        self, int64_t events, Step step, double reach, int64_t top
    ) noexcept nogil:
        cdef Step* steps = self.steps.data()
        cdef int64_t event, key
        cdef int last = 0
        cdef Hazard hazard
        for event in range(events):
            key = self._keys[event]
            hazard = self._events[key & ((1 << INDEX_BITS) - 1)]
            if key >> INDEX_BITS > step.output:
                steps[last] = step
                last += 1
                step = Step(key >> INDEX_BITS, 0.0, reach)
            step.mass += reach * hazard.stop
            reach *= hazard.onward
        steps[last], steps[last + 1] = step, Step(top, reach, reach)
        self.size = last + 2

    cdef inline const Hazard* hazards(self, int offer, int count) except NULL nogil:
        cdef const Offer* terms = &self.plant.offers[offer]
        if count <= terms.tabled:
            return &self.plant.hazards[terms.table + (count * (count - 1) >> 1)]
        return self._fresh_hazards(terms, count)

    cdef const Hazard* _fresh_hazards(self, const Offer* terms, int count) except NULL nogil:
        self._untabled.resize(count)
        fill_hazards(terms, count, self._untabled.data())
        return self._untabled.data()

    cdef int _reserve(self, size_t events) except -1 nogil:
        self._keys.resize(events)
        self._events.resize(events)
        self.steps.resize(events + 2)
        return 0


def line_law(Plant plant, const int[::1] offer, const int[::1] count):
    """One line's outputs up to the peak demand, their chances, and its stations' rates."""
    cdef Line line = Line(plant)
    rates = np.empty(plant.processes)
    cdef double[::1] rate = rates
    fill_rates(plant, &offer[0], &rate[0])
    line.build(&offer[0], &count[0], &rate[0])
    outputs = np.array([line.steps[step].output for step in range(line.size)])
    return outputs, np.array([line.steps[step].mass for step in range(line.size)]), rates
