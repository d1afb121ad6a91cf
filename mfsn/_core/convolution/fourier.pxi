# Convolution by Fourier transform, for plants with very many lines. docs/model.md derives it.
#
# The transform of equal lines is a power of one line's. The product over the lines only shrinks, so
# a frequency can be dropped once it is negligible, and soon nearly all are. The distribution is
# exponentially tilted towards the demand, so that a tiny probability keeps its digits. Each answer
# comes with a bound on its error, and is not used if that is too large.
#
# Needs nothing from its siblings.

cimport cython
from libc.math cimport INFINITY, M_PI, cos, exp, expm1, fabs, hypot, log, sin, sqrt
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport sort

from ..plant.kernel cimport Chances, DesignArrays, Level

cdef enum:
    FEWEST_LINES = 101      # with fewer, adding them one by one takes milliseconds
    LINES_TO_DECAY = 100     # after about this many lines, few frequencies are left
    LINES_PER_KIND = 6      # transforming one kind costs as much as adding this many lines
    BAND = 32               # frequencies that are kept or dropped together
    ROOT_BITS = 10
    MOST_PERIOD = 1 << 24
    LINE_BITS = 14          # the low bits of a sort key, which hold the line's number

cdef double MOST_ERROR = 1e-10  # the largest relative error that is accepted
cdef double NEGLIGIBLE = 1e-16
# The tilt is at least this number divided by the standard deviation. A larger tilt shortens the
# period, but loses digits.
cdef double LEAST_TILT = 2.5
cdef double ALIASED = 36.0  # the period damps aliased mass by a factor of exp(-ALIASED)


@cython.final
cdef class FourierSum:
    def __init__(self, DesignArrays design):
        self.design = design

    cdef bint measure(self, Chances* chances) except -1 nogil:
        """Compute the reliability, once `build_steps` has run.

        Returns False if direct convolution would be quicker, or if the error bound is too large.
        """
        cdef Moments plain
        cdef Level level
        cdef double smaller
        if self.design.plant.lines < FEWEST_LINES or not self._is_quicker():
            return False
        self._mirrored = False
        self._moments(0.0, &plain)
        chances[0] = Chances(0.0, 0.0)
        for level in self.design.plant.levels:
            self._mirrored = level.units > plain.mean
            smaller = self._at_most(
                self.design.capacity - level.units if self._mirrored else level.units - 1
            )
            if smaller < 0:
                return False
            chances.met += level.weight * (smaller if self._mirrored else 1 - smaller)
            chances.unmet += level.weight * (1 - smaller if self._mirrored else smaller)
        return True

    cdef bint _is_quicker(self) except -1 nogil:
        """Group the lines into `_kinds`, and estimate whether this beats direct convolution."""
        cdef int line, last = -1, slot, built = 0, costly_kinds = 0, lines_seen = 0
        cdef int slots = self.design.plant.slots
        cdef const int* first = self.design.first_step.data()
        cdef uint64_t key
        cdef LineGroup kind
        self._keys.clear()
        for line in range(self.design.plant.lines):
            key = 0
            for slot in range(line * slots, (line + 1) * slots):
                key = (key + self.design.offer[slot]) * 0x9E3779B97F4A7C15ULL
                key = (key + self.design.count[slot]) * 0x9E3779B97F4A7C15ULL
            if self.design.top[line] > 0:
                self._keys.push_back((key >> (LINE_BITS + 2) << LINE_BITS) | line)
        built = self._keys.size()
        sort(self._keys.begin(), self._keys.end())
        self._kinds.clear()
        for key in self._keys:
            line = key & ((1 << LINE_BITS) - 1)
            if last < 0 or not self.design.alike(last, line):
                kind = LineGroup(&self.design.steps[first[line]], first[line + 1] - first[line], 0)
                self._kinds.push_back(kind)
            self._kinds[self._kinds.size() - 1].lines += 1
            last = line
        sort(self._kinds.begin(), self._kinds.end(), more_numerous)
        for kind in self._kinds:
            costly_kinds += lines_seen < LINES_TO_DECAY
            lines_seen += kind.lines
        return built >= FEWEST_LINES and (
            costly_kinds * LINES_PER_KIND * <int64_t>self.design.plant.levels.size() < built
        )

    cdef double _at_most(self, int64_t most) except -2 nogil:
        """Return the probability that the lines add up to `most` or less, or -1 if imprecise."""
        cdef Moments at, beyond
        cdef double tilt = 0.0, spread = 0.0, step
        cdef int _
        if most < 0:
            return 0.0
        for _ in range(60):
            self._moments(tilt, &at)
            spread = sqrt(at.variance)
            if spread < 1:
                return -1
            step = max(LEAST_TILT / spread - tilt, (at.mean - most) / at.variance)
            if fabs(step * spread) < 0.3:
                break
            tilt += max(-tilt / 2, min(step, max(tilt, 2 / spread)))
        else:
            return -1

        # These are the logarithms of Chernoff bounds, at this tilt and at a steeper one.
        cdef double bound = at.log_mass + tilt * most, steeper = 4 / spread
        self._moments(tilt + steeper, &beyond)
        cdef double further = beyond.log_mass + (tilt + steeper) * most - bound
        cdef double period = max((ALIASED - min(0.0, bound)) / tilt, (ALIASED + further) / steeper)
        if not BAND < period < MOST_PERIOD:
            return -1
        self._period = <int64_t>period | 1
        self._transform(tilt)

        cdef double total = 0.0, size = 0.0, real, imaginary, cosine, sine, half, term
        cdef size_t band
        cdef int64_t frequency
        cdef int lane
        for band in range(self._bands.size()):
            for lane in range(min(BAND, self._period // 2 + 1 - self._bands[band])):
                frequency = self._bands[band] + lane
                real = self._product[2 * BAND * band + lane]
                imaginary = self._product[2 * BAND * band + BAND + lane]
                self._root(-frequency * (most % self._period), &cosine, &sine)
                real, imaginary = real * cosine - imaginary * sine, real * sine + imaginary * cosine
                # Divide by 1 - exp(-tilt - i w), which sums the values up to `most`.
                half = sin(M_PI * frequency / self._period)
                cosine = -expm1(-tilt) + 2 * exp(-tilt) * half * half
                sine = exp(-tilt) * sin(2 * M_PI * frequency / self._period)
                term = (2 if frequency else 1) / (cosine * cosine + sine * sine) / self._period
                total += term * (real * cosine + imaginary * sine)
                size += term * hypot(real, imaginary) * hypot(cosine, sine)
        # The error comes from rounding, from dropped frequencies, and from aliasing on each side.
        cdef double error = size * 2.3e-16 * (self.design.plant.lines + 100) + 30 * NEGLIGIBLE
        error += 2 * exp(-tilt * self._period - bound) + 2 * exp(further - steeper * self._period)
        cdef double chance = exp(bound) * total
        return chance if error < MOST_ERROR * total * min(1.0, 10 * (1 - chance)) else -1

    cdef int _moments(self, double tilt, Moments* total) except -1 nogil:
        cdef double mean, variance
        cdef size_t k
        cdef LineGroup kind
        total[0] = Moments(0.0, 0.0, 0.0)
        for kind in self._kinds:
            total.log_mass += kind.lines * self._load(kind, tilt)
            mean = variance = 0.0
            for k in range(self._values.size()):
                mean += self._chances[k] * self._values[k]
            for k in range(self._values.size()):
                variance += self._chances[k] * (self._values[k] - mean) ** 2
            total.mean += kind.lines * mean
            total.variance += kind.lines * variance
        return 0

    cdef double _load(self, LineGroup kind, double tilt) except? -1 nogil:
        """Load one line's tilted distribution, and return the log of its normalising constant."""
        cdef int64_t value, top = kind.steps[kind.size - 1].output
        cdef double mass = 0.0, largest = -INFINITY
        cdef size_t k
        self._values.clear()
        self._chances.clear()
        for k in range(<size_t>kind.size):
            if kind.steps[k].mass > 0:
                value = top - kind.steps[k].output if self._mirrored else kind.steps[k].output
                self._values.push_back(value)
                self._chances.push_back(log(kind.steps[k].mass) - tilt * value)
                largest = max(largest, self._chances.back())
        for k in range(self._values.size()):
            self._chances[k] = exp(self._chances[k] - largest)
            mass += self._chances[k]
        for k in range(self._values.size()):
            self._chances[k] /= mass
        self.design.watch.tick(40 * kind.size)
        return largest + log(mass)

    cdef int _transform(self, double tilt) except -1 nogil:
        cdef int64_t turns
        cdef int lane
        cdef LineGroup kind
        self._fine.clear()
        self._coarse.clear()
        for turns in range(1 << ROOT_BITS):
            self._fine.push_back(cos(2 * M_PI * turns / self._period))
            self._fine.push_back(-sin(2 * M_PI * turns / self._period))
        for turns in range((self._period >> ROOT_BITS) + 1):
            self._coarse.push_back(cos(2 * M_PI * (turns << ROOT_BITS) / self._period))
            self._coarse.push_back(-sin(2 * M_PI * (turns << ROOT_BITS) / self._period))
        self._bands.clear()
        self._product.clear()
        for turns in range(self._period // 2 // BAND + 1):
            self._bands.push_back(turns * BAND)
            for lane in range(2 * BAND):
                self._product.push_back(lane < BAND)
        for kind in self._kinds:
            self._load(kind, tilt)
            self._multiply(kind.lines)
        return 0

    cdef int _multiply(self, int lines) except -1 nogil:
        """Multiply the product by the transform of `lines` lines with the loaded distribution."""
        cdef double factor[2 * BAND]
        cdef double cosine, sine, largest
        cdef size_t k, band, values = 0, kept = 0
        cdef int lane, left
        cdef const double* wave
        cdef double* product
        self._waves.resize(2 * BAND * self._values.size())
        for k in range(self._values.size()):
            if self._chances[k] * self._values.size() > NEGLIGIBLE / 10:
                self._values[values] = self._values[k] % self._period
                for lane in range(BAND):
                    self._root(lane * self._values[values], &cosine, &sine)
                    self._waves[2 * BAND * values + lane] = self._chances[k] * cosine
                    self._waves[2 * BAND * values + BAND + lane] = self._chances[k] * sine
                values += 1
        for band in range(self._bands.size()):
            for lane in range(2 * BAND):
                factor[lane] = 0.0
            for k in range(values):
                self._root(self._bands[band] * self._values[k], &cosine, &sine)
                wave = &self._waves[2 * BAND * k]
                for lane in range(BAND):
                    factor[lane] += wave[lane] * cosine - wave[BAND + lane] * sine
                    factor[BAND + lane] += wave[lane] * sine + wave[BAND + lane] * cosine
            self.design.watch.tick(2 * BAND * values)
            product = &self._product[2 * BAND * band]
            largest = largest_square(product)
            if largest * largest_square(factor) ** lines < NEGLIGIBLE * NEGLIGIBLE:
                continue
            left = lines
            while left:
                if left & 1:
                    multiply_band(product, product, factor)
                left >>= 1
                multiply_band(factor, factor, factor)
            self._bands[kept] = self._bands[band]
            for lane in range(2 * BAND):
                self._product[2 * BAND * kept + lane] = product[lane]
            kept += 1
        self._bands.resize(kept)
        return 0

    cdef inline void _root(self, int64_t turns, double* cosine, double* sine) noexcept nogil:
        """Compute exp(-2 pi i turns / period). The angle is reduced exactly, in integers."""
        turns %= self._period
        turns += self._period if turns < 0 else 0
        cdef const double* coarse = &self._coarse[2 * (turns >> ROOT_BITS)]
        cdef const double* fine = &self._fine[2 * (turns & ((1 << ROOT_BITS) - 1))]
        cosine[0] = coarse[0] * fine[0] - coarse[1] * fine[1]
        sine[0] = coarse[0] * fine[1] + coarse[1] * fine[0]


cdef bint more_numerous(const LineGroup& one, const LineGroup& other) noexcept nogil:
    return one.lines > other.lines if one.lines != other.lines else one.steps < other.steps


cdef inline double largest_square(const double* band) noexcept nogil:
    cdef double largest = 0.0
    cdef int lane
    for lane in range(BAND):
        largest = max(largest, band[lane] * band[lane] + band[BAND + lane] * band[BAND + lane])
    return largest


cdef inline void multiply_band(double* out, const double* one, const double* other) noexcept nogil:
    cdef double real
    cdef int lane
    for lane in range(BAND):
        real = one[lane] * other[lane] - one[BAND + lane] * other[BAND + lane]
        out[BAND + lane] = one[lane] * other[BAND + lane] + one[BAND + lane] * other[lane]
        out[lane] = real
