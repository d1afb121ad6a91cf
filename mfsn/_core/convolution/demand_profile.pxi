# A design's reliability at many demands, and its headroom (how far the demand may rise before the
# failure probability doubles), all from one convolution.
#
# Needs Convolution from convolution.pxi.

cimport cython
from libc.math cimport ceil
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker
from ..plant.kernel cimport Chances, Plant, WholeDesign, both, make_complementary

import numpy as np

cdef double MARGIN = 1 - 1e-9  # allows for rounding in the test of whether a risk has doubled


@cython.final
cdef class DemandWorker(Worker):
    cdef WholeDesign design
    cdef tuple engines           # one for each section
    cdef vector[void*] _engines  # the same, for use without the GIL
    cdef const int64_t[:, :, ::1] supplier
    cdef const int64_t[:, :, ::1] count
    cdef const double[::1] smaller
    cdef const int64_t[:, ::1] demands  # each row is a load curve; the first is the case's own
    cdef const double[::1] weights
    cdef double[:, :, ::1] chances
    cdef int64_t[::1] headroom

    def __init__(self, Plant plant, double tolerance, arrays):
        self.design = WholeDesign(plant, self.watch)
        engines = [Convolution(section, tolerance=tolerance) for section in self.design.sections]
        self.engines = tuple(engines)
        for engine in self.engines:
            self._engines.push_back(<void*>engine)
        self.supplier, self.count, self.smaller, self.demands, self.weights = arrays[:5]
        self.chances, self.headroom = arrays[5:]

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        cdef Py_ssize_t row
        cdef Chances chances
        cdef void* engine
        cdef size_t levels = max(<size_t>self.demands.shape[1], self.design.plant.levels.size())
        self.design.read(&self.supplier[item, 0, 0], &self.count[item, 0, 0])
        for engine in self._engines:
            (<Convolution>engine)._prepare_demands(self.smaller[item], levels)
        for row in range(self.demands.shape[0]):
            self.evaluate(row, 0, &chances)
            self.chances[0, item, row], self.chances[1, item, row] = chances.met, chances.unmet
        self.headroom[item] = self.find_headroom(self.chances[1, item, 0])
        return 0

    cdef int64_t find_headroom(self, double risk) except -1 nogil:
        """Find the largest rise of the peak, in units, that less than doubles this risk.

        Some demand level above 0 must also remain possible to meet.
        """
        cdef int64_t middle, low = 0
        cdef int64_t high = self.design.plant.peak - self.peak()
        cdef Chances chances
        cdef bint can_supply
        while low < high:
            middle = high - (high - low) // 2
            can_supply = self.evaluate(0, middle, &chances)
            if can_supply and (chances.unmet < 2 * risk * MARGIN or chances.unmet == 0):
                low = middle
            else:
                high = middle - 1
        return low

    cdef inline int64_t peak(self) noexcept nogil:
        return self.demands[0, self.demands.shape[1] - 1]

    cdef bint evaluate(self, Py_ssize_t row, int64_t rise, Chances* chances) except -1 nogil:
        """Evaluate a load curve whose peak rises by `rise` units, and other levels in proportion.

        Returns whether some level above 0 can be met.
        """
        cdef bint can_supply = False
        cdef Chances here, section
        cdef void* engine
        cdef Py_ssize_t level
        cdef int64_t units
        chances[0] = Chances(0.0, 0.0)
        for level in range(self.demands.shape[1]):
            units = self.demands[row, level]
            if rise:
                units += min(rise, <int64_t>ceil(<double>units * rise / self.peak()))
            here = Chances(1.0, 0.0)
            for engine in self._engines:
                (<Convolution>engine)._at_units(units, &section)
                here = both(here, section)
            can_supply |= units > 0 and here.met > 0
            chances.met += self.weights[level] * here.met
            chances.unmet += self.weights[level] * here.unmet
        make_complementary(chances)
        return can_supply


def profile(plant, supplier, count, smaller, tolerance, demands, weights, threads):
    """Return R and 1 - R by design and row of `demands`, and each design's headroom in units.

    The plant's levels only bound the demands, and its peak bounds the headroom. Errors are within
    `tolerance` times each design's `smaller`, the lesser of its R and 1 - R.
    """
    chances = np.empty((2, len(supplier), len(demands)))
    headroom = np.empty(len(supplier), dtype=np.int64)
    arrays = supplier, count, smaller, demands, weights, chances, headroom
    Team(DemandWorker, (plant, tolerance, arrays), threads, len(supplier)).run(len(supplier))
    return chances, headroom
