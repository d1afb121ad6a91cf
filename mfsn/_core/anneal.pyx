"""Advances annealing episodes, whose whole state lies in arrays that Python owns."""

from libc.math cimport M_PI, exp, sin
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from .board cimport Goal
from .harvest cimport Harvest, Point
from .parallel cimport Worker, run_items, team_size
from .plant cimport Plant
from .sweep cimport Sweep

import numpy as np

# The parts of an episode, as shares of its sweeps. A pinned line stays until the others have
# adapted to it. Once cool, the target swings both ways, which spreads a gain along the front.
cdef double PINNED_UNTIL = 0.2
cdef double COOLED_AT = 0.7
# How fast the slope follows the design's distance from the target. Faster overshoots.
cdef double ADAPTATION = 0.3


cdef struct Episode:
    double target       # as in Goal
    double slope
    double softness
    double hot          # the first temperature, and the last
    double cold
    double swing        # in risk
    double least_slope
    double most_slope
    double exact_risk   # of the design as it stands
    int64_t sweeps
    int64_t done
    uint64_t seed


EPISODE = np.dtype(
    [(name, "f8") for name in ("target", "slope", "softness", "hot", "cold", "swing")]
    + [(name, "f8") for name in ("least_slope", "most_slope", "exact_risk")]
    + [("sweeps", "i8"), ("done", "i8"), ("seed", "u8")]
)


cdef class Round:
    # One call's arguments and results. Each episode's rows are touched by one thread.
    cdef Episode[::1] episodes
    cdef int[:, :, :, ::1] designs
    cdef const int[:, :, :, ::1] donors
    cdef const unsigned char[:, ::1] pinned
    cdef int64_t quota
    cdef vector[Point] known
    cdef vector[vector[Point]] points
    cdef vector[vector[int]] found


cdef class Annealer(Worker):
    cdef Round round
    cdef Sweep sweep

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        cdef Episode* episode = &self.round.episodes[item]
        cdef int64_t end = min(episode.sweeps, episode.done + self.round.quota)
        cdef double part
        self.sweep.offer = &self.round.designs[item, 0, 0, 0]
        self.sweep.count = &self.round.designs[item, 1, 0, 0]
        self.sweep.donor_offer = &self.round.donors[item, 0, 0, 0]
        self.sweep.donor_count = &self.round.donors[item, 1, 0, 0]
        self.sweep.rng = episode.seed
        self.sweep.harvest.reset(self.round.known)
        self.sweep.begin(episode.exact_risk, episode.target - abs(episode.swing) - 2)
        while episode.done < end:
            part = <double>episode.done / episode.sweeps
            self.sweep.goal = goal_at(episode, part)
            self.sweep.pinned = NULL
            if part < PINNED_UNTIL and any_set(&self.round.pinned[item, 0], self.sweep.plant.lines):
                self.sweep.pinned = &self.round.pinned[item, 0]
            self.sweep.run()
            adapt_slope(episode, self.sweep.state.risk - self.sweep.goal.target)
            episode.done += 1
        episode.seed = self.sweep.rng
        self.round.points[item].swap(self.sweep.harvest.points)
        self.round.found[item].swap(self.sweep.harvest.designs)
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
    Plant plant, episodes, designs, donors, pinned, int64_t quota, int64_t grid,
    const double[:, ::1] front, bounds, int threads, poll,
):
    """Run up to `quota` more sweeps of each episode, changing its rows in place.

    Designs have shape (episodes, 2, lines, processes): offers, then counts. `front` has rows of
    cost in ticks and risk, and `bounds` holds Harvest's budget, most and least risk, and margin.
    Returns the designs that seem to beat the front, their risks, and the number of evaluations.
    """
    cdef Round round = Round()
    cdef Annealer annealer
    cdef Py_ssize_t index
    cdef int64_t evaluations = 0
    round.episodes, round.designs, round.donors = episodes, designs, donors
    round.pinned, round.quota = pinned, quota
    round.points.resize(len(episodes))
    round.found.resize(len(episodes))
    for index in range(front.shape[0]):
        round.known.push_back(Point(front[index, 0], front[index, 1], -1))
    workers = [Annealer() for _ in range(team_size(threads, len(episodes)))]
    for annealer in workers:
        annealer.round, annealer.sweep = round, Sweep(plant, annealer.watch, grid)
        annealer.sweep.harvest = Harvest(plant.lines * plant.processes, *bounds)
    run_items(workers, len(episodes), poll)
    for annealer in workers:
        evaluations += annealer.sweep.evaluations
    cdef Harvest best = Harvest(plant.lines * plant.processes, *bounds)
    best.reset(round.known)
    for index in range(len(episodes)):
        best.merge(round.points[index], round.found[index])
    found, risks = best.new_designs()
    return found.reshape(-1, 2, plant.lines, plant.processes), risks, evaluations
