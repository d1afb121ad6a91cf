# The plant's failure probability as a function of the output of the lines that are being changed.
# It sums up all other lines, so that a move can be scored without visiting them.
#
# Needs nothing from its siblings.

cimport cython
from libc.math cimport exp
from libc.stdint cimport int64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..common.kernel cimport BLOCK, Tap, mix
from ..plant.kernel cimport Level, Line, Plant, Step

# This stands for a probability of 0, so that logarithms are finite and no number is subnormal.
cdef double LEAST_FAILURE = 1e-100
cdef int64_t EXPONENTIAL_CELLS = 200


@cython.final
cdef class FailureCurve:
    # The lines that a search is changing are "in focus". The curve gives the failure probability
    # for each total output of those lines, with all other lines as they are. It never rises with
    # the output. It is kept on a grid, which is exact if `grid` is 1 and interpolated otherwise. It
    # is taken as constant beyond the output `span`.
    cdef int64_t grid
    cdef double per_unit       # This is 1 / grid.
    cdef int64_t span
    cdef double others_supply  # This is halfway between the other lines' full and mean output.
    cdef vector[double] cells  # They are valid up to the cell after that of `span`.
    cdef vector[double] _next
    cdef vector[Tap] _taps

    def __init__(self, int64_t grid):
        self.grid = grid
        self.per_unit = 1.0 / grid

    cdef int for_all(self, Plant plant) except -1 nogil:
        """Put every line in focus. The curve is then the probability of a higher demand."""
        cdef Level level
        cdef int64_t cell, last = plant.peak // self.grid + 2
        cdef double part
        self.span = (last - 1) * self.grid
        self.others_supply = 0.0
        self.cells.assign(last + 1, 0.0)
        for level in plant.levels:
            cell, part = level.units // self.grid, (level.units % self.grid) * self.per_unit
            self.cells[cell] += level.weight * part
            if cell > 0:
                self.cells[cell - 1] += level.weight * (1 - part)
        self.cells[last] = LEAST_FAILURE
        for cell in range(last - 1, -1, -1):
            self.cells[cell] += self.cells[cell + 1]
        return 0

    cdef int exponential(self, double tilt, int64_t span) except -1 nogil:
        """Become exp(-tilt * output), the shape of the curve beside very many other lines."""
        cdef int64_t cell
        self.grid = span // EXPONENTIAL_CELLS + 1
        self.per_unit, self.span = 1.0 / self.grid, span // self.grid * self.grid
        self.cells.resize(span // self.grid + 2)
        for cell in range(<int64_t>self.cells.size()):
            self.cells[cell] = max(LEAST_FAILURE, exp(-tilt * cell * self.grid))
        return 0

    cdef int copy(self, FailureCurve wider) except -1 nogil:
        cdef size_t size = wider.span // self.grid + 2
        if self.cells.size() < size:
            self.cells.resize(size)
        memcpy(self.cells.data(), wider.cells.data(), size * sizeof(double))
        self.span = wider.span
        self.others_supply = wider.others_supply
        return 0

    cdef int beside(self, FailureCurve wider, Line line) except -1 nogil:
        """Become `wider`, with one line out of focus."""
        self.copy(wider)
        return self.fix_line(line, wider.span)

    cdef int fix_line(self, Line line, int64_t span) except -1 nogil:
        """Take one line out of focus. The curve then covers outputs up to `span`."""
        cdef int64_t cell, last = self.span // self.grid, cells
        cdef double part
        cdef const Step* steps = line.steps.data()
        cdef int k, size = line.size
        self._taps.clear()
        for k in range(size):
            if steps[k].mass > LEAST_FAILURE:
                cell, part = steps[k].output // self.grid, steps[k].output % self.grid
                add_tap(self._taps, cell, steps[k].mass * (1 - part * self.per_unit))
                if part > 0:
                    add_tap(self._taps, cell + 1, steps[k].mass * part * self.per_unit)
            self.others_supply += steps[k].mass * steps[k].output / 2
        self.others_supply += steps[size - 1].output / 2.0
        self.span = min(last, span // self.grid + 1) * self.grid
        cells = self.span // self.grid + 2

        cdef int64_t needed = cells + self._taps.back().offset + BLOCK
        if <int64_t>self.cells.size() < needed:
            self.cells.resize(needed)
        if <int64_t>self._next.size() < cells + BLOCK:
            self._next.resize(cells + BLOCK)
        cdef double* source = self.cells.data()
        cdef double beyond = source[last]
        for cell in range(last + 1, needed):
            source[cell] = beyond
        mix(self._next.data(), cells, source, 0, needed, self._taps.data(), self._taps.size())
        self.cells.swap(self._next)
        return 0

    cdef int64_t least_output_like(self, int64_t output) noexcept nogil:
        """Return the least output that is about as reliable as `output`.

        With few lines the curve is a staircase, and only the edges of its steps are worth aiming
        at.
        """
        cdef int64_t low = 0, middle, high = min(output, self.span) // self.grid
        cdef double enough = self.cells[high] * 1.001
        while low < high:
            middle = (low + high) // 2
            if self.cells[middle] <= enough:
                high = middle
            else:
                low = middle + 1
        return low * self.grid


cdef inline int add_tap(vector[Tap]& taps, int64_t offset, double weight) except -1 nogil:
    """Add a weight at an offset, which must be in `taps` already or above all that are."""
    cdef size_t index = taps.size()
    while index > 0 and taps[index - 1].offset >= offset:
        index -= 1
    if index == taps.size():
        taps.push_back(Tap(offset, weight))
    else:
        taps[index].weight += weight
    return 0


cdef inline double failure_at(FailureCurve curve, int64_t output) noexcept nogil:
    if curve.grid == 1:
        return curve.cells[min(output, curve.span)]
    cdef double place = min(output, curve.span) * curve.per_unit
    cdef int64_t cell = <int64_t>place
    return curve.cells[cell] * (1 - (place - cell)) + curve.cells[cell + 1] * (place - cell)


cdef inline double expected_failure(FailureCurve curve, Line line) noexcept nogil:
    cdef double failure = 0.0
    cdef int k
    for k in range(line.size):
        failure += line.steps[k].mass * failure_at(curve, line.steps[k].output)
    return failure
