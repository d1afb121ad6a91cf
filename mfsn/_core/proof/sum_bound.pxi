# A lower bound on the probability that many equal lines together fail to meet the demand.
#
# A line's deficit is the number of cells by which its output is below the full output `top`.
# Deficits only round down, and probability mass is only dropped or moved to a smaller deficit, so
# the bound holds at any resolution.
#
# Needs nothing from its siblings.

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from ..common.kernel cimport BLOCK, Tap, mix
from ..plant.kernel cimport Level, Plant

# These shares of the failure probability may be lost at the two ends of a sum.
cdef double LOST_BELOW = 2e-3, LOST_ABOVE = 5e-3

cdef double LEAST_MASS = 1e-140  # Smaller masses could make products subnormal.


cdef struct Deficit:
    # Entry i is the probability that some lines have a total deficit of first + i * unit cells.
    double* mass        # padded with BLOCK zeros on each side
    int64_t size
    int64_t first
    int64_t unit


@cython.final
cdef class SumBound:
    cdef Plant plant
    cdef vector[double] line        # one line's deficit distribution; set by the owner
    cdef double tolerance              # scales the mass that may be lost; set by the owner
    cdef int64_t work               # roughly in nanoseconds; reset by the owner
    cdef int64_t _most_size
    cdef int64_t _fatal          # a deficit at which no level of demand is met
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
        """Return the bound for `lines` lines, using sums of at most `size` entries.

        Probabilities far below `wanted` may be lost.
        """
        cdef int bit = 0, half = lines // 2
        cdef Deficit total, other
        cdef size_t longest = 2 * max(size, <int64_t>self.line.size()) + self.line.size()
        if self._buffers[0].size() < 2 * longest + 3 * BLOCK:
            self._buffers[0].resize(2 * longest + 3 * BLOCK)
            self._buffers[1].resize(2 * longest + 3 * BLOCK)
            self._taps.resize(longest)
        self._most_size, self._fatal = size, (lines * top - self.plant.base) // cell + 1
        self._below = self.tolerance * LOST_BELOW / lines
        self._above = max(self.tolerance * LOST_ABOVE * wanted / lines, LEAST_MASS)
        total = self._blank(self.line.size(), 0, 1)
        memcpy(total.mass, self.line.data(), total.size * sizeof(double))
        self._trim(&total)
        while half >> (bit + 1):
            bit += 1
        for bit in range(bit - 1, -1, -1):
            total = self._add(total, total.mass, total.size, total.first, 1)
            self._trim(&total)
            if half >> bit & 1:
                total = self._add(total, self.line.data(), self.line.size(), 0, total.unit)
                self._trim(&total)
        other = total
        if lines % 2:
            other = self._add(total, self.line.data(), self.line.size(), 0, total.unit)
        return self._join(total, other, lines * top, cell)

    cdef inline Deficit _blank(self, int64_t size, int64_t first, int64_t unit) noexcept nogil:
        self._turn ^= 1
        return Deficit(self._buffers[self._turn].data() + BLOCK, size, first, unit)

    cdef Deficit _add(
        self, Deficit one, const double* mass, int64_t size, int64_t first, int64_t joined
    ) noexcept nogil:
        """Convolve `one` with a second deficit, merging each `joined` entries of that into one."""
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
        cdef Deficit total = self._blank(one.size - taps[0].offset, one.first + first, one.unit)
        memset(one.mass - BLOCK, 0, BLOCK * sizeof(double))
        memset(one.mass + one.size, 0, BLOCK * sizeof(double))
        mix(total.mass, total.size, one.mass, 0, one.size, taps, used)
        self.work += 50 + 4 * total.size + (one.size + BLOCK) * used // 8
        return total

    cdef void _trim(self, Deficit* total) noexcept nogil:
        """Cut off both tails, then halve the resolution until the sum fits the size limit."""
        cdef double* mass = total.mass
        cdef double shed = 0.0
        cdef int64_t index, start = 0, last = total.size - 1
        cdef int64_t sure = max(0, self._fatal - total.first + total.unit - 1) // total.unit
        while last > 0 and (last > sure or shed + mass[last] < self._above):
            shed += mass[last]
            last -= 1
        mass[last] += shed
        shed = 0.0
        while start < last and shed + mass[start] < self._below:
            shed += mass[start]
            start += 1
        mass += start
        total[0] = Deficit(mass, last + 1 - start, total.first + start * total.unit, total.unit)
        while total.size > self._most_size:
            mass[total.size] = 0.0
            total.size, total.unit = (total.size + 1) // 2, 2 * total.unit
            for index in range(total.size):
                mass[index] = mass[2 * index] + mass[2 * index + 1]

    cdef double _join(
        self, Deficit one, Deficit other, int64_t capacity, int64_t cell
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
