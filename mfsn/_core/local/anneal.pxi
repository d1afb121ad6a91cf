# Advances the episodes of the line-by-line search. An episode is one run of simulated annealing,
# aimed at one point of the front. Its whole state lies in arrays that Python owns.
#
# Needs Sweep from sweep.pxi; Goal from working_design.pxi.

from libc.math cimport M_PI, exp, sin
from libc.stdint cimport int64_t, uint64_t

from ..common.kernel cimport FrontTeam, FrontWorker
from ..plant.kernel cimport Plant

import numpy as np

# These are shares of an episode's sweeps. A pinned line takes only small moves until the others
# have adapted to it. After cooling, the target swings both ways, which spreads a gain along the
# front.
cdef double PINNED_UNTIL = 0.2
cdef double COOLED_AT = 0.7
# The slope adapts to the design's distance from the target at this rate. A higher one overshoots.
cdef double ADAPTATION = 0.3


cdef struct Episode:
    double target          # Goal explains the target, the slope and the softness.
    double slope
    double softness
    double hot             # The temperature falls geometrically from `hot` to `cold`.
    double cold
    double swing           # The target swings by this much, in log-odds.
    double least_slope
    double most_slope
    double price_step      # A sweep changes a shadow price by the factor exp(price_step).
    double leeway          # WorkingDesign explains the leeway.
    double exact_log_odds  # The evaluator gave this for the current design.
    int64_t sweeps
    int64_t done           # This many of the sweeps have been run.
    uint64_t seed


EPISODE = np.dtype(
    [(name, "f8") for name in ("target", "slope", "softness", "hot", "cold", "swing")]
    + [(name, "f8") for name in ("least_slope", "most_slope", "price_step", "leeway")]
    + [("exact_log_odds", "f8"), ("sweeps", "i8"), ("done", "i8"), ("seed", "u8")]
)


cdef class Annealer(FrontWorker):
    # The arrays have a row for each episode, which only one thread touches.
    cdef Episode[::1] episodes
    cdef int[:, :, :, ::1] designs
    cdef const int[:, :, :, ::1] donors
    cdef const unsigned char[:, ::1] pinned
    cdef double[:, ::1] prices
    cdef int64_t quota
    cdef int64_t allowance
    cdef Sweep sweep

    def __init__(self, Plant plant, arrays, int64_t quota, int64_t grid, int64_t allowance):
        self.episodes, self.designs, self.donors, self.pinned, self.prices = arrays
        self.quota, self.allowance, self.sweep = quota, allowance, Sweep(plant, self.watch, grid)

    cdef int search(self, Py_ssize_t item) except -1 nogil:
        cdef Episode* episode = &self.episodes[item]
        cdef int64_t end = min(episode.sweeps, episode.done + self.quota)
        cdef const unsigned char* pinned = &self.pinned[item, 0]
        cdef double part, scarce
        self.sweep.offer = &self.designs[item, 0, 0, 0]
        self.sweep.count = &self.designs[item, 1, 0, 0]
        self.sweep.donor_offer = &self.donors[item, 0, 0, 0]
        self.sweep.donor_count = &self.donors[item, 1, 0, 0]
        self.sweep.prices.shares = &self.prices[item, 0]
        self.sweep.rng, self.sweep.leeway = episode.seed, episode.leeway
        self.sweep.most_evaluations = self.sweep.evaluations + self.allowance
        with gil:
            self.sweep.front = self.front
        self.sweep.begin(episode.exact_log_odds, episode.target - abs(episode.swing) - 2)
        while episode.done < end and self.sweep.evaluations < self.sweep.most_evaluations:
            part = <double>episode.done / episode.sweeps
            self.sweep.goal = goal_at(episode, part)
            if episode.leeway:
                self.sweep.goal.temperature *= self.sweep.prices.price_factor()
            self.sweep.pinned = NULL
            if part < PINNED_UNTIL and any_set(pinned, self.sweep.plant.lines):
                self.sweep.pinned = pinned
            self.sweep.prices.charge(1.0 if episode.price_step else 0.0)
            self.sweep.run()
            scarce = self.sweep.machines_per_station()
            self.sweep.prices.adapt(episode.price_step, scarce, 0.0 if episode.leeway else scarce)
            adapt_slope(episode, self.sweep.state.log_odds - self.sweep.goal.target)
            episode.done += 1
        episode.seed = self.sweep.rng
        self.evaluations = self.sweep.evaluations
        return 0


cdef bint any_set(const unsigned char* flags, int size) noexcept nogil:
    cdef int index
    for index in range(size):
        if flags[index]:
            return True
    return False


cdef Goal goal_at(const Episode* episode, double part) noexcept nogil:
    cdef double swing = sin(2 * M_PI * max(0.0, part - COOLED_AT) / (1 - COOLED_AT))
    return Goal(
        episode.target + episode.swing * swing,
        episode.slope,
        episode.softness,
        episode.hot * (episode.cold / episode.hot) ** min(1.0, part / COOLED_AT),
    )


cdef void adapt_slope(Episode* episode, double excess) noexcept nogil:
    episode.slope *= exp(ADAPTATION * min(1.0, max(-1.0, excess / episode.softness)))
    episode.slope = min(episode.most_slope, max(episode.least_slope, episode.slope))


def advance(
    Plant plant, episodes, designs, donors, pinned, prices, quota, grid, allowance, front, bounds,
    threads, poll,
):
    """Run up to `quota` sweeps and `allowance` evaluations of each episode, changing its rows.

    Designs have shape (episodes, 2, lines, slots): offers, then counts. `front` has rows of
    cost in ticks and log-odds, and `bounds` are those of a Front.
    Returns the designs that seem to beat the front, their points, and the evaluations.
    """
    arguments = plant, (episodes, designs, donors, pinned, prices), quota, grid, allowance
    cdef FrontTeam team = FrontTeam(Annealer, arguments, threads, len(episodes), poll)
    team.start_from(front, bounds, 2 * plant.lines * plant.slots)
    team.run(len(episodes))
    found, points, evaluations = team.found()
    return found.reshape(-1, 2, plant.lines, plant.slots), points, evaluations
