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
    FEW_LEVELS = 32         # with more, a load curve's levels share their sums or transforms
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

    cdef bint measure(self, double negligible, Chances* chances) except -1 nogil:
        """Compute the reliability, after `is_quicker`. Returns False if it would be imprecise."""
        cdef bint reuse = self.design.plant.levels.size() > FEW_LEVELS
        cdef Level level
        cdef Chances here
        chances[0], self.dropped = Chances(0.0, 0.0), 0.0
        for level in self.design.plant.levels:
            if not self.at_units(level.units, negligible, reuse, &here):
                return False
            chances.met += level.weight * here.met
            chances.unmet += level.weight * here.unmet
        return True

    cdef bint at_units(
        self, int64_t units, double negligible, bint reuse, Chances* chances
    ) except -1 nogil:
        """Evaluate one demand. With `reuse`, the last transform serves if it is precise enough.

        A probability may be off by `negligible`. Returns False if it would be imprecise.
        """
        cdef int64_t most = self._face(units)
        cdef double smaller = 0.0 if most < 0 else -1.0
        if smaller < 0 and reuse and self._period:
            smaller = self._checked(most, negligible)
            self.design.watch.tick(20 * self._terms.size())
        if smaller < 0:
            smaller = self._at_most(most, negligible)
        if self._mirrored:
            chances[0] = Chances(smaller, 1 - smaller)
        else:
            chances[0] = Chances(1 - smaller, smaller)
        return smaller >= 0

    cdef int64_t _face(self, int64_t units) noexcept nogil:
        """Turn to the less likely side of a demand. Returns the largest sum of values on it."""
        if self._mirrored != (units > self._mean):
            self._mirrored, self._period = not self._mirrored, 0
        return self.design.capacity - units if self._mirrored else units - 1

    cdef bint is_quicker(self) except -1 nogil:
        """Group the lines into `_kinds`, and estimate whether this beats direct convolution."""
        cdef int line, last = -1, slot, built = 0, costly_kinds = 0, lines_seen = 0
        cdef int slots = self.design.plant.slots
        cdef const int* first = self.design.first_step.data()
        cdef uint64_t key
        cdef LineGroup kind
        cdef Moments plain
        if self.design.plant.lines < FEWEST_LINES:
            return False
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
        self._mirrored, self._period = False, 0
        self._moments(0.0, &plain)
        self._mean = plain.mean
        cdef int64_t transforms = min(self.design.plant.levels.size(), <size_t>FEW_LEVELS)
        return built >= FEWEST_LINES and costly_kinds * LINES_PER_KIND * transforms < built

    cdef double _at_most(self, int64_t most, double negligible) except -2 nogil:
        """Return the probability that the values add up to `most` or less, or -1 if imprecise."""
        cdef Moments at, beyond
        cdef double tilt = 0.0, spread = 0.0, step
        cdef int _
        for _ in range(60):
            self._moments(tilt, &at)
            if at.log_mass + tilt * most < log(negligible):  # Chernoff's bound
                self.dropped = negligible
                return 0.0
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
        self._tilt, self._steeper = tilt, steeper
        self._log_mass, self._steeper_log_mass = at.log_mass, beyond.log_mass
        self._transform(tilt)
        self._list_terms()
        return self._checked(most, 0.0)

    cdef int _list_terms(self) except -1 nogil:
        cdef Frequency term
        cdef double half, tilt = self._tilt
        cdef size_t band
        cdef int lane
        self._terms.clear()
        self._size = 0.0
        for band in range(self._bands.size()):
            for lane in range(min(BAND, self._period // 2 + 1 - self._bands[band])):
                term.number = self._bands[band] + lane
                term.real = self._product[2 * BAND * band + lane]
                term.imaginary = self._product[2 * BAND * band + BAND + lane]
                # Dividing by 1 - exp(-tilt - i w) sums the values up to a bound.
                half = sin(M_PI * term.number / self._period)
                term.cosine = -expm1(-tilt) + 2 * exp(-tilt) * half * half
                term.sine = exp(-tilt) * sin(2 * M_PI * term.number / self._period)
                term.scale = term.cosine * term.cosine + term.sine * term.sine
                term.scale = (2 if term.number else 1) / term.scale / self._period
                self._size += magnitude(&term)
                self._terms.push_back(term)
        return 0

    cdef double _invert(self, int64_t most, double* error) noexcept nogil:
        """Return the probability of a sum up to `most` over its Chernoff bound, and its error."""
        cdef double total = 0.0, real, imaginary, cosine, sine
        cdef double bound = self._log_mass + self._tilt * most
        cdef double further = self._steeper_log_mass + (self._tilt + self._steeper) * most - bound
        cdef Frequency term
        for term in self._terms:
            self._root(-term.number * (most % self._period), &cosine, &sine)
            real = term.real * cosine - term.imaginary * sine
            imaginary = term.real * sine + term.imaginary * cosine
            total += term.scale * (real * term.cosine + imaginary * term.sine)
        # The error comes from rounding, from dropped frequencies, and from aliasing on each side.
        error[0] = self._size * 2.3e-16 * (self.design.plant.lines + 100) + 30 * NEGLIGIBLE
        error[0] += 2 * exp(-self._tilt * self._period - bound)
        error[0] += 2 * exp(further - self._steeper * self._period)
        return total

    cdef double _checked(self, int64_t most, double negligible) noexcept nogil:
        """As `_at_most`, from the present transform."""
        cdef double error, total, bound = exp(self._log_mass + self._tilt * most)
        if bound < negligible:
            self.dropped = negligible
            return 0.0
        total = self._invert(most, &error)
        if error < MOST_ERROR * total * min(1.0, 10 * (1 - bound * total)):
            return bound * total
        if error * bound < negligible:
            self.dropped = negligible
            return max(0.0, bound * total)
        return -1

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
        self._ceilings.assign(2 * self._bands.size() * self._leaves_one_out, 1.0)
        for kind in self._kinds:
            self._load(kind, tilt)
            self._multiply(kind.lines)
        return 0

    cdef int _load_waves(self) except -1 nogil:
        """Transform each loaded value over one band, and drop those of negligible probability."""
        cdef double cosine, sine
        cdef size_t k, values = 0
        cdef int lane
        self._waves.resize(2 * BAND * self._values.size())
        for k in range(self._values.size()):
            if self._chances[k] * self._values.size() > NEGLIGIBLE / 10:
                self._values[values] = self._values[k] % self._period
                for lane in range(BAND):
                    self._root(lane * self._values[values], &cosine, &sine)
                    self._waves[2 * BAND * values + lane] = self._chances[k] * cosine
                    self._waves[2 * BAND * values + BAND + lane] = self._chances[k] * sine
                values += 1
        self._values.resize(values)
        return 0

    cdef inline void _factor(self, int64_t first, double* factor) noexcept nogil:
        """Compute the loaded line's transform over the band that starts at this frequency."""
        cdef double cosine, sine
        cdef const double* wave
        cdef size_t k
        cdef int lane
        for lane in range(2 * BAND):
            factor[lane] = 0.0
        for k in range(self._values.size()):
            self._root(first * self._values[k], &cosine, &sine)
            wave = &self._waves[2 * BAND * k]
            for lane in range(BAND):
                factor[lane] += wave[lane] * cosine - wave[BAND + lane] * sine
                factor[BAND + lane] += wave[lane] * sine + wave[BAND + lane] * cosine

    cdef int _multiply(self, int lines) except -1 nogil:
        """Multiply the product by the transform of so many of the loaded line.

        `_ceilings` has two entries for each band: a bound on the squared product with any one line
        left out, and the bound with none left out.
        """
        cdef double factor[2 * BAND]
        cdef double largest, most, whole, partial
        cdef size_t band, kept = 0
        cdef int lane, left
        cdef double* product
        self._load_waves()
        for band in range(self._bands.size()):
            self._factor(self._bands[band], factor)
            self.design.watch.tick(2 * BAND * self._values.size())
            product, most = &self._product[2 * BAND * band], largest_square(factor)
            if self._leaves_one_out:
                partial, whole = self._ceilings[2 * band], self._ceilings[2 * band + 1]
                largest = max(partial * most, whole) * most ** (lines - 1)
                self._ceilings[2 * kept] = largest
                self._ceilings[2 * kept + 1] = whole * most ** lines
            else:
                largest = largest_square(product) * most ** lines
            if largest < NEGLIGIBLE * NEGLIGIBLE:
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


cdef inline double magnitude(const Frequency* term) noexcept nogil:
    return term.scale * hypot(term.real, term.imaginary) * hypot(term.cosine, term.sine)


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
