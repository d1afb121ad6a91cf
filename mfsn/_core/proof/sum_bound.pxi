# A lower bound on the chance that many equal lines failure the demand.
#
# A line counts by how many cells it falls short of a top. Shortfalls only ever round down, and mass
# is only ever dropped or moved to a smaller shortfall, so the bound holds at any resolution.

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from ..common.kernel cimport BLOCK, Tap, mix
from ..plant.kernel cimport Level, Plant

# Shares of the chance of a failure that may be lost at the two ends of a sum.
cdef double LOST_BELOW = 2e-3, LOST_ABOVE = 5e-3

cdef double LEAST_MASS = 1e-140  # keeps products normal


cdef struct Shortfall:
    # SortEntry i has the chance that some lines together are first + i * unit cells short.
    double* mass        # with BLOCK zeros on each side
    int64_t size
    int64_t first
    int64_t unit


@cython.final
cdef class SumBound:
    cdef Plant plant
    cdef vector[double] line        # the chance of each shortfall of one; set by the owner
    cdef double laxity              # scales what may be lost; the same
    cdef int64_t work               # in about nanoseconds; the owner resets it
    cdef int64_t _most_size
    cdef int64_t _hopeless          # a shortfall that misses every level
    cdef double _below
    cdef double _above
    cdef vector[double] _buffers[2]
    cdef int _turn
    cdef vector[Tap] _taps
    cdef vector[double] _tail

    def __init__(self, Plant plant):
        self.plant = plant

    cdef double least_failure(
        self, int lines, int64_t top, int64_t cell, int64_t size, double wanted
    ) except -1 nogil:
        """Sums have at most `size` entries. Chances far below `wanted` may be lost."""
        cdef int bit = 0, half = lines // 2
        cdef Shortfall total, other
        cdef size_t longest = 2 * max(size, <int64_t>self.line.size()) + self.line.size()
        if self._buffers[0].size() < 2 * longest + 3 * BLOCK:
            self._buffers[0].resize(2 * longest + 3 * BLOCK)
            self._buffers[1].resize(2 * longest + 3 * BLOCK)
            self._taps.resize(longest)
        self._most_size, self._hopeless = size, (lines * top - self.plant.base) // cell + 1
        self._below = self.laxity * LOST_BELOW / lines
        self._above = max(self.laxity * LOST_ABOVE * wanted / lines, LEAST_MASS)
        total = self._fresh(self.line.size(), 0, 1)
        memcpy(total.mass, self.line.data(), total.size * sizeof(double))
        self._tidy(&total)
        while half >> (bit + 1):
            bit += 1
        for bit in range(bit - 1, -1, -1):
            total = self._add(total, total.mass, total.size, total.first, 1)
            self._tidy(&total)
            if half >> bit & 1:
                total = self._add(total, self.line.data(), self.line.size(), 0, total.unit)
                self._tidy(&total)
        other = total
        if lines % 2:
            other = self._add(total, self.line.data(), self.line.size(), 0, total.unit)
        return self._join(total, other, lines * top, cell)

    cdef inline Shortfall _fresh(self, int64_t size, int64_t first, int64_t unit) noexcept nogil:
        self._turn ^= 1
        return Shortfall(self._buffers[self._turn].data() + BLOCK, size, first, unit)

    cdef Shortfall _add(
        self, Shortfall one, const double* mass, int64_t size, int64_t first, int64_t joined
    ) noexcept nogil:
        """Add a second shortfall, of which so many entries are `joined` to one of the first's."""
        cdef Tap* taps = self._taps.data()
        cdef int64_t index = size - 1, offset, used = 0
        cdef double weight
        for offset in range((size - 1) // joined, -1, -1):
            weight = 0.0
            while index >= offset * joined:
                weight += mass[index]
                index -= 1
            taps[used] = Tap(-offset, weight)
            used += weight > LEAST_MASS
        cdef Shortfall total = self._fresh(one.size - taps[0].offset, one.first + first, one.unit)
        memset(one.mass - BLOCK, 0, BLOCK * sizeof(double))
        memset(one.mass + one.size, 0, BLOCK * sizeof(double))
        mix(total.mass, total.size, one.mass, 0, one.size, taps, used)
        self.work += 50 + 4 * total.size + (one.size + BLOCK) * used // 8
        return total

    cdef void _tidy(self, Shortfall* total) noexcept nogil:
        """Cut off both ends, and halve the resolution until it is short enough."""
        cdef double* mass = total.mass
        cdef double shed = 0.0
        cdef int64_t index, start = 0, last = total.size - 1
        cdef int64_t sure = max(0, self._hopeless - total.first + total.unit - 1) // total.unit
        while last > 0 and (last > sure or shed + mass[last] < self._above):
            shed += mass[last]
            last -= 1
        mass[last] += shed
        shed = 0.0
        while start < last and shed + mass[start] < self._below:
            shed += mass[start]
            start += 1
        mass += start
        total[0] = Shortfall(mass, last + 1 - start, total.first + start * total.unit, total.unit)
        while total.size > self._most_size:
            mass[total.size] = 0.0
            total.size, total.unit = (total.size + 1) // 2, 2 * total.unit
            for index in range(total.size):
                mass[index] = mass[2 * index] + mass[2 * index + 1]

    cdef double _join(
        self, Shortfall one, Shortfall other, int64_t capacity, int64_t cell
    ) except -1 nogil:
        cdef int64_t index, needed
        cdef double here, failure = 0.0
        cdef Level level
        self._tail.resize(other.size + 1)
        self._tail[other.size] = 0.0
        for index in range(other.size - 1, -1, -1):
            self._tail[index] = self._tail[index + 1] + other.mass[index]
        for level in self.plant.levels:
            if capacity < level.units:
                failure += level.weight
                continue
            needed = (capacity - level.units) // cell + 1 - one.first - other.first
            needed, here = (max(needed, 0) + one.unit - 1) // one.unit, 0.0
            for index in range(max(0, needed - other.size), one.size):
                here += one.mass[index] * self._tail[max(0, needed - index)]
            failure += level.weight * here
            self.work += 2 * one.size
        return failure
