# The constraint violation of designs: how far each is from being allowed onto a front.
#
# Needs nothing from its siblings.

from libc.math cimport INFINITY, log

cdef double FAR = 1e4  # more than any gap in log-odds
cdef double TINY = 1e-300

# A design that can meet the demand has a violation below FAILED, and a design that obeys the stock
# and the site rules has one below NOT_FEASIBLE.
FAILED, NOT_FEASIBLE = FAR, 100 * FAR
LEAST_CHANCE = TINY  # keeps odds and their logarithms finite; a lower reliability counts as 0


def violations(const double[:, ::1] figures, double base, double most_odds, double budget):
    """Turn the evaluator's figures into rows of failure odds, log-odds and violation.

    The violation is 0 for a feasible design within `budget` and `most_odds`. For a design that can
    never meet the demand, it grows with the share of `base`, the lowest demand, that the design's
    full capacity cannot make.
    """
    import numpy as np

    table = np.empty((3, figures.shape[1]))
    cdef double[:, ::1] rows = table
    cdef double cost, met, overrun, odds, log_odds, shortfall, violation
    cdef double most_log_odds = log(max(most_odds, TINY))
    cdef Py_ssize_t item
    with nogil:
        for item in range(figures.shape[1]):
            cost, overrun = figures[COST, item], figures[OVERRUN, item]
            met = figures[RELIABILITY, item]
            odds = figures[UNRELIABILITY, item] / met if met > TINY else INFINITY
            log_odds, shortfall = log(odds), max(0.0, 1 - figures[CAPACITY, item] / max(1.0, base))
            violation = max(0.0, log_odds - most_log_odds) + 1e-9 if odds > most_odds else 0.0
            if met <= TINY:
                violation = FAR * (1 + shortfall)
            if cost > budget:
                violation += (cost - budget) / cost * 100
            if overrun > 0:
                violation += 100 * FAR * (1 + overrun)
            rows[0, item], rows[1, item], rows[2, item] = odds, log_odds, violation
    return table


def with_candidates(
    const double[:, ::1] front, const double[::1] cost, const double[::1] log_odds,
    const double[::1] violation,
):
    """Return the points of a front, followed by the points of some candidate designs.

    A candidate with a violation gets infinite log-odds, which keeps it off every front.
    """
    import numpy as np

    cdef Py_ssize_t item, old = front.shape[0]
    table = np.empty((old + cost.shape[0], 2))
    cdef double[:, ::1] points = table
    for item in range(old):
        points[item, 0], points[item, 1] = front[item, 0], front[item, 1]
    for item in range(cost.shape[0]):
        points[old + item, 0] = cost[item]
        points[old + item, 1] = INFINITY if violation[item] else log_odds[item]
    return table
