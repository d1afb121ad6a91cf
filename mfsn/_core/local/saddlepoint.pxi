# The saddlepoint estimate of the failure probability, whose time does not depend on the number of
# lines.
#
# Each output g of a line is weighted by exp(-tilt * g). The cumulants of that tilted distribution
# add up over independent lines. At a tilt that centres the total on the demand, the total is nearly
# normal where it matters (Daniels 1954; Barndorff-Nielsen 1986). The estimate is poor for a few
# lines, and only ever guides a search.
#
# Needs scaled from shadow_prices.pxi.

cimport cython
from libc.math cimport M_SQRT1_2, copysign, erfc, exp, fabs, log, sqrt
from libcpp.vector cimport vector

from ..plant.kernel cimport Level, Line, Plant, Step

cdef enum:
    MOST_LEVELS = 12  # A longer load curve is merged into this many levels.

cdef double LEAST_VARIANCE = 0.1  # Outputs are whole numbers, so less spread means nothing.
# A cubic approximates how the cumulants change with the tilt. It is used up to this many standard
# deviations away.
cdef double REACH = 2.5


cdef struct Cumulants:
    double log_mass  # This is the log of the tilted distribution's mass before scaling.
    double mean
    double variance
    double third


cdef struct MergedLevel:
    double units
    double weight


cdef struct TiltedLevel:
    # This describes one level of demand at its own saddlepoint.
    double deviations  # The level is met with the normal probability of this z-score.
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
    cdef double hazard       # At the target, a unit of output lowers the log-odds by this much.
    cdef double _skew_worth  # A unit of the third cumulant is worth this much output.
    cdef double _needed      # The target is reached at this equivalent output.
    cdef double _target
    cdef vector[MergedLevel] _levels

    def __init__(self, Plant plant):
        cdef size_t index, size = plant.levels.size(), bins = min(size, <size_t>MOST_LEVELS)
        cdef Level level
        cdef MergedLevel* joined
        self._levels.assign(bins, MergedLevel(0.0, 0.0))
        for index in range(size):
            level, joined = plant.levels[index], &self._levels[index * bins // size]
            joined.weight += level.weight
            joined.units += (level.units - 0.5 - joined.units) * level.weight / joined.weight

    cdef inline double equivalent(self, const Cumulants* part) noexcept nogil:
        """Return the certain output that is worth as much as this random one. It is additive."""
        return -part.log_mass / self.tilt + self._skew_worth * part.third

    cdef inline double linear_log_odds(self, const Cumulants* total) noexcept nogil:
        """Return log-odds that are linear in the equivalent output.

        They match the estimate at the target. Far from it, they still show how much output is
        lacking.
        """
        return self._target + self.hazard * (self._needed - self.equivalent(total))

    cdef double log_odds(self, const Cumulants* total, double more) noexcept nogil:
        """Estimate the log-odds if the lines made `more` units of extra output."""
        cdef double deviations, met = 1e-300, unmet = 1e-300
        cdef MergedLevel level
        for level in self._levels:
            deviations = self._at_level(total, level.units - more).deviations
            unmet += level.weight * erfc(deviations * M_SQRT1_2)
            met += level.weight * erfc(-deviations * M_SQRT1_2)
        return log(unmet / met)

    cdef TiltedLevel _at_level(self, const Cumulants* total, double units) noexcept nogil:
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
        return TiltedLevel(root - skew / 6 + gap - near, tilt)

    cdef double aim(self, const Cumulants* total, double target) noexcept nogil:
        """Fit `linear_log_odds` at the target, and return a tilt that would suit it better."""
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
        self._target, self._needed = target, self.equivalent(total) + more
        cdef double tilts = 0.0, weights = 1e-300
        cdef MergedLevel level
        cdef TiltedLevel seen
        for level in self._levels:
            seen = self._at_level(total, level.units - more)
            weight = level.weight * exp(-seen.deviations * seen.deviations / 2)
            tilts, weights = tilts + weight * seen.tilt, weights + weight
        return max(0.05 / spread, tilts / weights)
