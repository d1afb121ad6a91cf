# An estimate of the chance of a failure, in time that does not depend on the number of lines.
#
# Weight each output g of a line by exp(-tilt * g). The cumulants of that tilted distribution add up over
# independent lines. At a tilt that centres the total on the demand, it is nearly normal where it
# matters (Daniels 1954; Barndorff-Nielsen 1986). This is poor for a few lines, and only ever
# guides a search.

cimport cython
from libc.math cimport M_SQRT1_2, copysign, erfc, exp, fabs, log, sqrt
from libcpp.vector cimport vector

from ..plant.kernel cimport Level, Line, Plant, Step

cdef enum:
    MOST_LEVELS = 12  # a longer load curve is summed into so many

cdef double LEAST_VARIANCE = 0.1  # outputs are whole numbers
# The cubic that stands in for the cumulants' change with the tilt holds for so many deviations.
cdef double REACH = 2.5


cdef struct Cumulants:
    double log_mass     # of the tilted distribution, before it is scaled to 1
    double mean
    double variance
    double third


cdef struct Demand:
    double units
    double weight


cdef struct Tilted:
    # One level of demand, as seen from its own saddlepoint.
    double deviations   # the chance of meeting it is the normal distribution's at this
    double tilt


cdef Cumulants cumulants_of(Line line, double tilt) noexcept nogil:
    cdef const Step* steps = line.steps.data()
    cdef double top = steps[line.size - 1].output, origin = 0.0 if tilt * top > 300 else top
    cdef double weight, gap, mass = 1e-300, first = 0.0, second = 0.0, third = 0.0
    cdef int k
    for k in range(line.size):
        gap = steps[k].output - origin
        weight = steps[k].mass * exp(-tilt * gap)
        mass += weight
        first += weight * gap
        second += weight * gap * gap
        third += weight * gap * gap * gap
    first, second, third = first / mass, second / mass, third / mass
    return Cumulants(
        log(mass) - tilt * origin,
        origin + first,
        max(0.0, second - first * first),
        third - 3 * first * second + 2 * first * first * first,
    )


cdef inline void add_cumulants(Cumulants* total, const Cumulants* part, int times) noexcept nogil:
    total.log_mass += times * part.log_mass
    total.mean += times * part.mean
    total.variance += times * part.variance
    total.third += times * part.third


@cython.final
cdef class Saddlepoint:
    cdef double tilt
    cdef double hazard      # the log-odds that one more unit of output takes off, at the target
    cdef double _skew_worth  # in output, of a unit of the third cumulant
    cdef double _needed     # the assured output at which the target is reached
    cdef double _target
    cdef vector[Demand] _levels

    def __init__(self, Plant plant):
        cdef size_t index, size = plant.levels.size(), bins = min(size, <size_t>MOST_LEVELS)
        cdef Level level
        cdef Demand* joined
        self._levels.assign(bins, Demand(0.0, 0.0))
        for index in range(size):
            level, joined = plant.levels[index], &self._levels[index * bins // size]
            joined.weight += level.weight
            joined.units += (level.units - 0.5 - joined.units) * level.weight / joined.weight

    cdef inline double assured(self, const Cumulants* part) noexcept nogil:
        """A sure output that is worth as much as this one. It adds up over lines."""
        return -part.log_mass / self.tilt + self._skew_worth * part.third

    cdef inline double linear_log_odds(self, const Cumulants* total) noexcept nogil:
        """Right at the target. Far from it, it still tells how much output is lacking."""
        return self._target + self.hazard * (self._needed - self.assured(total))

    cdef double log_odds(self, const Cumulants* total, double more) noexcept nogil:
        """If the lines made so much more."""
        cdef double deviations, met = 1e-300, unmet = 1e-300
        cdef Demand level
        for level in self._levels:
            deviations = self._seen_from(total, level.units - more).deviations
            unmet += level.weight * erfc(deviations * M_SQRT1_2)
            met += level.weight * erfc(-deviations * M_SQRT1_2)
        return log(unmet / met)

    cdef Tilted _seen_from(self, const Cumulants* total, double units) noexcept nogil:
        cdef double variance = total.variance + LEAST_VARIANCE, spread = sqrt(variance)
        cdef double skew = max(-1.5, min(1.5, total.third / (variance * spread)))
        cdef double gap = (total.mean - units) / spread
        cdef double reach = min(REACH, 0.4 / (fabs(skew) + 1e-9))
        cdef double near = max(-reach, min(reach, gap))
        cdef double stretch = sqrt(1 - 2 * skew * near), step = 2 * near / (1 + stretch)
        cdef double tilt = self.tilt + step / spread, scaled = tilt * spread * sqrt(stretch)
        cdef double rate = step * near - step * step / 2 + skew * step * step * step / 6
        rate -= total.log_mass + self.tilt * (total.mean - near * spread)
        skew /= stretch * sqrt(stretch)
        cdef double root = scaled * (1 + skew * scaled / 6)
        if fabs(scaled) > 0.4:
            root = copysign(sqrt(max(0.0, 2 * rate)), tilt)
        return Tilted(root - skew / 6 + gap - near, tilt)

    cdef double aim(self, const Cumulants* total, double target) noexcept nogil:
        """Make `linear_log_odds` true at the target. Returns a tilt that would suit it better."""
        cdef double spread = sqrt(total.variance + LEAST_VARIANCE), more = 0.0, weight
        cdef double low = self._levels.front().units - total.mean - 40 * spread
        cdef double high = self._levels.back().units - total.mean + 40 * spread
        while high - low > 1e-3 * spread:
            more = (low + high) / 2
            if self.log_odds(total, more) > target:
                low = more
            else:
                high = more
        cdef double fall = self.log_odds(total, more - spread / 4)
        fall -= self.log_odds(total, more + spread / 4)
        self.hazard = max(2 * fall, 0.3) / spread
        self._skew_worth = -1 / (6 * spread * spread)
        self._target, self._needed = target, self.assured(total) + more
        cdef double tilts = 0.0, weights = 1e-300
        cdef Demand level
        cdef Tilted seen
        for level in self._levels:
            seen = self._seen_from(total, level.units - more)
            weight = level.weight * exp(-seen.deviations * seen.deviations / 2)
            tilts, weights = tilts + weight * seen.tilt, weights + weight
        return max(0.05 / spread, tilts / weights)
