# Runs the annealing episodes of the search on kinds of line, each from start to end in one call.
#
# Needs ADAPTATION from anneal.pxi; COPIES from kind_design.pxi; KindMoves from kind_moves.pxi;
# Goal, NEGLIGIBLE from working_design.pxi.

from libc.math cimport M_PI, exp, sin
from libc.stdint cimport int64_t, uint64_t

from ..common.kernel cimport FrontTeam, FrontWorker
from ..plant.kernel cimport Plant, cost_of

import numpy as np

# These are shares of an episode's work. It cools until the first, the penalty for exceeding a
# supply grows from the second, and the target swings both ways from the third.
cdef double COOL_UNTIL = 0.75, PENALTY_FROM = 0.4, SWINGS_FROM = 0.8
cdef double LEAST_SWEEPS = 60  # The prices and the slope adapt once in each sweep.


cdef struct KindEpisode:   # Goal and KindDesign explain the settings that pass to them.
    double target
    double swing
    double optimism
    double hot             # The temperature falls geometrically from `hot` to `cold`.
    double cold
    double first_softness  # It is a share of the demand.
    double last_softness   # It is in log-odds.
    double first_stiffness
    double last_stiffness
    double price_step      # It is a share of the stiffness.
    double last_fine       # This is the final value of `KindDesign.penalty`.
    int64_t exact
    int64_t work
    uint64_t seed


KIND_EPISODE = np.dtype(
    [(name, "f8") for name in ("target", "swing", "optimism", "hot", "cold")]
    + [(name, "f8") for name in ("first_softness", "last_softness", "first_stiffness")]
    + [(name, "f8") for name in ("last_stiffness", "price_step", "last_fine")]
    + [("exact", "i8"), ("work", "i8"), ("seed", "u8")]
)


cdef class KindAnnealer(FrontWorker):
    # The arrays have a row for each episode, which only one thread touches.
    cdef const KindEpisode[::1] episodes
    cdef int[:, :, :, ::1] designs
    cdef double[:, ::1] prices
    cdef int64_t allowance
    cdef KindMoves design

    def __init__(self, Plant plant, episodes, designs, prices, scored, int64_t allowance):
        self.episodes, self.designs, self.prices = episodes, designs, prices
        self.allowance, self.design = allowance, KindMoves(plant, self.watch, designs.shape[2])
        self.design.scored = scored

    cdef int search(self, Py_ssize_t item) except -1 nogil:
        cdef const KindEpisode* episode = &self.episodes[item]
        cdef double softness = self.begin(item, episode), least_slope = self.design.goal.slope / 300
        cdef int64_t end
        while self.design.work < episode.work:
            self.set_goal(episode, softness, <double>self.design.work / episode.work)
            end = self.design.work + 20 + <int64_t>min(
                episode.work / LEAST_SWEEPS, 6.0 * self.design.size * self.design.plant.processes
            )
            while self.design.work < end:
                self.design.move()
            self.adapt(episode, least_slope)
        self.evaluations = self.design.evaluations
        return 0

    cdef double begin(self, Py_ssize_t item, const KindEpisode* episode) except -1 nogil:
        """Read an episode's start, fit the estimate to it, and return the first softness."""
        cdef int _, row, stations = self.design.plant.lines * self.design.plant.processes
        cdef double negligible = NEGLIGIBLE * exp(min(0.0, episode.target - 3)) / stations
        cdef double peak = self.design.plant.peak
        self.design.rng, self.design.work = episode.seed, 0
        self.design.most_evaluations = self.design.evaluations + self.allowance
        self.design.exact, self.design.optimism = episode.exact, episode.optimism
        self.design.prices.shares = &self.prices[item, 0]
        self.design.donor = &self.designs[item, 1, 0, 0]
        self.design.donor_kinds = 0
        for row in range(self.design.most_kinds):
            self.design.donor_kinds += self.designs[item, 1, row, COPIES] > 0
        with gil:
            self.design.front = self.front
        self.design.estimate.tilt = 1 / peak
        self.design.read(&self.designs[item, 0, 0, 0], negligible)
        self.design.set_tilt(1 / peak)
        for _ in range(6):
            self.aim(episode.target)
        self.design.score_start()
        cdef double units = self.design.estimate.hazard * peak  # This is the demand in log-odds.
        cdef double worth = self.design.machines * self.design.prices.typical_price
        self.design.goal.slope = max(cost_of(self.design.ledger), worth / 2) / max(units, 3.0)
        return max(episode.last_softness, min(units, 3e3) * episode.first_softness)

    cdef int aim(self, double target) except -1 nogil:
        cdef double tilt = self.design.estimate.aim(&self.design.total, target)
        self.design.set_tilt(
            min(tilt, 2 * self.design.estimate.tilt + 3 * self.design.estimate.hazard)
        )
        self.design.estimate.aim(&self.design.total, target)
        return 0

    cdef int set_goal(
        self, const KindEpisode* episode, double softness, double part
    ) except -1 nogil:
        cdef double cooled = min(1.0, part / COOL_UNTIL)
        cdef double swung = sin(2 * M_PI * max(0.0, part - SWINGS_FROM) / (1 - SWINGS_FROM))
        cdef double ramp = min(1.0, max(0.0, part - PENALTY_FROM) / (SWINGS_FROM - PENALTY_FROM))
        self.design.goal.target = episode.target + episode.swing * swung
        self.design.goal.softness = geometric(softness, episode.last_softness, cooled)
        self.design.goal.temperature = geometric(episode.hot, episode.cold, cooled)
        self.design.stiffness = geometric(episode.first_stiffness, episode.last_stiffness, cooled)
        self.design.penalty = episode.last_fine * ramp * ramp * ramp
        self.design.prices.charge(1.0)
        self.aim(self.design.goal.target)
        return self.design.refresh()

    cdef void adapt(self, const KindEpisode* episode, double least_slope) noexcept nogil:
        cdef Goal* goal = &self.design.goal
        cdef double excess = (self.design.log_odds - goal.target) / goal.softness
        goal.slope *= exp(ADAPTATION * min(1.0, max(-1.0, excess)))
        goal.slope = min(least_slope * 1e8, max(least_slope, goal.slope))
        self.design.prices.update_multipliers(episode.price_step * self.design.stiffness)


cdef inline double geometric(double first, double last, double part) noexcept nogil:
    return first * (last / first) ** part


def anneal_kinds(plant, episodes, designs, prices, scored, allowance, front, bounds, threads, poll):
    """Run episodes. `designs` holds the rows of each one's start and donor; `prices` is changed.

    `scored` is a hash table of the keys of designs to leave out. The other arguments are those of
    `advance`. Returns the rows of the designs that seem to beat the front, their keys, their
    points, and the number of evaluations.
    """
    cdef Py_ssize_t size = designs[0, 0].size + 2
    arguments = plant, episodes, designs, prices, scored, allowance
    cdef FrontTeam team = FrontTeam(KindAnnealer, arguments, threads, len(episodes), poll)
    team.start_from(front, bounds, size)
    team.run(len(episodes))
    found, points, evaluations = team.found()
    keys = found[:, size - 2:].copy().view(np.uint64)[:, 0]
    return found[:, :size - 2].reshape(-1, *designs.shape[2:]), keys, points, evaluations
