"""What both engines need to know of a design."""

cimport cython
from libc.string cimport memcpy, memset

from .line cimport fill_rates, top_output


@cython.final
cdef class Design:
    def __init__(self, Plant plant, Watch watch):
        self.plant = plant
        self.watch = watch
        self.offer.resize(plant.lines * plant.processes)
        self.count.resize(self.offer.size())
        self.rate.resize(self.offer.size())
        self.top.resize(plant.lines)
        self.first_step.resize(plant.lines + 1)
        self._bought.resize(plant.offers.size())
        self._line = Line(plant)

    cdef int read(self, const int64_t* supplier, const int64_t* count) except -1 nogil:
        cdef int line, process, start, offer, machines
        cdef double ticks = 0.0
        cdef bint over = False
        memset(self._bought.data(), 0, self._bought.size() * sizeof(int))
        self.capacity = 0
        for line in range(self.plant.lines):
            start = line * self.plant.processes
            for process in range(self.plant.processes):
                offer = self.plant.first_offer[process] + supplier[start + process]
                machines = count[start + process]
                self.offer[start + process] = offer
                self.count[start + process] = machines
                self._bought[offer] += machines
                over |= self._bought[offer] > self.plant.offers[offer].stock
                ticks += machines * self.plant.offers[offer].cost
            fill_rates(self.plant, &self.offer[start], &self.rate[start])
            self.top[line] = top_output(self.plant, &self.count[start], &self.rate[start])
            self.capacity += self.top[line]
        self.cost = ticks / self.plant.ticks_per_unit
        self.within_stock = not over
        return self.watch.tick(20 * self.offer.size())

    cdef int build_steps(self) except -1 nogil:
        cdef int line, start, used = 0
        for line in range(self.plant.lines):
            start = line * self.plant.processes
            self._line.build(&self.offer[start], &self.count[start], &self.rate[start])
            if used + self._line.size > <int>self.steps.size():
                self.steps.resize(2 * (used + self._line.size))
            memcpy(&self.steps[used], self._line.steps.data(), self._line.size * sizeof(Step))
            used += self._line.size
            self.first_step[line + 1] = used
            self.watch.tick(50 * self._line.size + 10 * self._line._untabled.size())
        return 0


cdef class Engine:
    def __init__(self, Design design):
        self.design = design

    cdef int measure(self, Chances* chances) except -1 nogil:
        with gil:
            raise NotImplementedError


def first_bad_station(
    Plant plant, const int64_t[:, :, ::1] supplier, const int64_t[:, :, ::1] count, int64_t most
):
    """(design, line, process) of the first unknown supplier or count outside 1 .. most, or None."""
    cdef Py_ssize_t design, line, process
    cdef int offers
    for design in range(supplier.shape[0]):
        for line in range(plant.lines):
            for process in range(plant.processes):
                offers = plant.first_offer[process + 1] - plant.first_offer[process]
                if not (
                    0 <= supplier[design, line, process] < offers
                    and 1 <= count[design, line, process] <= most
                ):
                    return design, line, process
    return None
