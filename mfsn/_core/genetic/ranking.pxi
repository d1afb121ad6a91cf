# Sorting, fitness and truncation for two objectives, both to be minimised.
#
# Needs nothing from its siblings.

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int64_t
from libcpp.algorithm cimport lower_bound, nth_element, sort, upper_bound
from libcpp.vector cimport vector

from ..common.kernel cimport COST, UNRELIABILITY

import numpy as np

cdef Py_ssize_t FEW_VALUES = 12
cdef double ROUNDING = 1e-9  # a generous bound on the relative rounding error of a distance


cdef struct SortedPoint:
    double x
    double y
    int64_t index


cdef bint ranks_before(const SortedPoint& one, const SortedPoint& other) noexcept nogil:
    if one.x != other.x:
        return one.x < other.x
    return one.y < other.y or (one.y == other.y and one.index < other.index)


def in_order(const double[:, ::1] points):
    """Sort by x, then y. Return the order, the sorted points, and a copy with axes of span 1."""
    cdef Py_ssize_t index, size = points.shape[0]
    order, table = np.empty(size, dtype=np.int64), np.empty((2 * size, 2))
    cdef int64_t[::1] place = order
    cdef double[:, ::1] rows = table
    cdef vector[SortedPoint] ranked = vector[SortedPoint](size)
    cdef double low = INFINITY, high = -INFINITY, width, height
    with nogil:
        for index in range(size):
            ranked[index] = SortedPoint(points[index, 0], points[index, 1], index)
            low, high = min(low, points[index, 1]), max(high, points[index, 1])
        sort(ranked.begin(), ranked.end(), ranks_before)
        width, height = (ranked.back().x - ranked[0].x) or 1.0, (high - low) or 1.0
        for index in range(size):
            place[index] = ranked[index].index
            rows[index, 0], rows[index, 1] = ranked[index].x, ranked[index].y
            rows[size + index, 0] = ranked[index].x / width
            rows[size + index, 1] = ranked[index].y / height
    return order, table[:size], table[size:]


def front_numbers(const double[:, ::1] points):
    """Return each point's non-domination rank, from 0. Points must be sorted by x, then y."""
    numbers = np.empty(points.shape[0], dtype=np.int64)
    cdef int64_t[::1] front = numbers
    cdef vector[double] lowest  # the least y in each front so far; it rises with the front
    cdef Py_ssize_t index
    cdef double y
    with nogil:
        for index in range(points.shape[0]):
            y = points[index, 1]
            if index > 0 and points[index - 1, 0] == points[index, 0] and points[index - 1, 1] == y:
                front[index] = front[index - 1]
                continue
            front[index] = upper_bound(lowest.begin(), lowest.end(), y) - lowest.begin()
            if front[index] == <int64_t>lowest.size():
                lowest.push_back(y)
            lowest[front[index]] = y
    return numbers


def crowding_distance(const double[:, ::1] points, const int64_t[::1] front):
    """Return the crowding distances (Eqs. 28 and 29) within each front, of points sorted by x."""
    cdef Py_ssize_t index, axis, own, size = points.shape[0]
    distances = np.zeros(size)
    cdef double[::1] distance = distances
    cdef vector[int64_t] first = vector[int64_t](size, -1), last = first  # the ends of each front
    cdef vector[int64_t] before = first, after = first  # each point's neighbours in its front
    cdef double spread, gap
    with nogil:
        for index in range(size):
            own = front[index]
            before[index], last[own] = last[own], index
            if before[index] < 0:
                first[own] = index
            else:
                after[before[index]] = index
        for index in range(size):
            if before[index] < 0 or after[index] < 0:
                distance[index] = INFINITY
                continue
            for axis in range(2):
                spread = fabs(points[last[front[index]], axis] - points[first[front[index]], axis])
                gap = fabs(points[after[index], axis] - points[before[index], axis])
                distance[index] += gap / spread if spread else 0.0
    return distances


def raw_fitness(const double[:, ::1] points):
    """Return SPEA2's raw fitness: the summed strengths of each point's dominators.

    The points must be sorted by x, then y.
    """
    cdef Py_ssize_t index, other, size = points.shape[0]
    fitness = np.zeros(size)
    cdef double[::1] raw = fitness
    cdef vector[double] best = vector[double](size)  # minus the least y so far; it rises
    # A point's dominators are those from its `first` to its `end` that are no higher.
    cdef vector[int64_t] first = vector[int64_t](size), end = first, strength = first
    cdef int64_t total
    cdef double y
    with nogil:
        for index in range(size):
            y, end[index] = points[index, 1], index
            best[index] = max(-y, best[index - 1]) if index else -y
            if index and points[index - 1, 0] == points[index, 0] and points[index - 1, 1] == y:
                end[index] = end[index - 1]
            first[index] = lower_bound(best.begin(), best.begin() + index, -y) - best.begin()
            for other in range(first[index], end[index]):
                strength[other] += points[other, 1] <= y
        for index in range(size):
            y, total = points[index, 1], 0
            for other in range(first[index], end[index]):
                total += strength[other] * (points[other, 1] <= y)
            raw[index] = total
    return fitness


def least(const double[::1] values, Py_ssize_t size):
    """Return the indices of the `size` smallest values and any ties, and the cut-off value."""
    cdef Py_ssize_t index, found = 0, last = min(size, values.shape[0]) - 1
    cdef vector[double] ordered = vector[double](values.shape[0])
    places = np.empty(values.shape[0], dtype=np.int64)
    cdef int64_t[::1] place = places
    for index in range(values.shape[0]):
        ordered[index] = values[index]
    nth_element(ordered.data(), ordered.data() + last, ordered.data() + ordered.size())
    for index in range(values.shape[0]):
        place[found] = index
        found += values[index] <= ordered[last]
    return places[:found], ordered[last]


def by_fitness(
    const int64_t[::1] places, const double[::1] raw, const double[::1] distance, Py_ssize_t size
):
    """Return the best `size` of these indices, by raw fitness and then by greatest distance.

    That is the order of SPEA2's fitness, raw + 1 / (distance + 2), since raw fitness is an integer.
    """
    cdef vector[SortedPoint] ranked = vector[SortedPoint](places.shape[0])
    cdef Py_ssize_t index
    order = np.empty(min(size, places.shape[0]), dtype=np.int64)
    cdef int64_t[::1] best = order
    for index in range(places.shape[0]):
        ranked[index] = SortedPoint(raw[places[index]], -distance[index], places[index])
    sort(ranked.begin(), ranked.end(), ranks_before)
    for index in range(best.shape[0]):
        best[index] = ranked[index].index
    return order


def kth_distance(const double[:, ::1] points, const int64_t[::1] wanted, Py_ssize_t k):
    """Return the distance from each wanted point to its k-th nearest neighbour.

    The points must be sorted by x, and k must be less than their number.
    """
    distances = np.empty(wanted.shape[0])
    cdef double[::1] distance = distances
    cdef vector[double] ring = vector[double](points.shape[0] + 1)
    cdef Py_ssize_t index
    cdef double near = 0.0, far = INFINITY, apart
    with nogil:
        for index in range(wanted.shape[0]):
            if index:  # the answers of two points differ by no more than their distance
                apart = sqrt(squared(&points[wanted[index], 0], &points[wanted[index - 1], 0]))
                apart += ROUNDING * (apart + distance[index - 1]) + 1e-150
                near, far = max(0.0, distance[index - 1] - apart), distance[index - 1] + apart
            distance[index] = kth_between(
                &points[0, 0], points.shape[0], wanted[index], k, near, far, ring.data()
            )
    return distances


cdef double kth_between(
    const double* points, Py_ssize_t size, Py_ssize_t own, Py_ssize_t k, double near, double far,
    double* ring,
) except -1 nogil:
    """Return a point's k-th neighbour distance, which must lie between `near` and `far`."""
    cdef const double* point = points + 2 * own
    cdef Py_ssize_t other = own, inside = 0, found = 0
    cdef double square
    while other > 0 and point[0] - points[2 * other - 2] <= far:
        other = max(0, other - 4)  # scanning a few extra points is quicker than single steps
    while other < size and points[2 * other] - point[0] <= far:
        ring[found] = square = squared(point, points + 2 * other)
        inside += square < near * near
        found += (square >= near * near) & (square <= far * far)
        other += 1
    return sqrt(nth_smallest(ring, found, k - inside))


cdef double nth_smallest(double* values, Py_ssize_t size, Py_ssize_t place) except -1 nogil:
    """Return the value of rank `place`. For a few values, counting is quicker than branching."""
    cdef Py_ssize_t one, other, lesser
    cdef double found = 0.0
    if size > FEW_VALUES:
        nth_element(values, values + place, values + size)
        return values[place]
    for one in range(size):
        lesser = 0
        for other in range(size):
            lesser += values[other] < values[one]
        found = max(found, values[one] * (lesser <= place))
    return found


cdef inline double squared(const double* one, const double* other) noexcept nogil:
    return (one[0] - other[0]) * (one[0] - other[0]) + (one[1] - other[1]) * (one[1] - other[1])


cdef struct Neighbours:
    const double* point
    Neighbours* before
    Neighbours* after


cdef inline double next_distance(const double* point, Neighbours* walk) noexcept nogil:
    """Return the squared distance to the next nearest neighbour, and advance `walk` past it.

    Along a front, distance grows in both directions, so two cursors give all distances in order.
    """
    cdef double before = squared(point, walk.before.point) if walk.before else INFINITY
    cdef double after = squared(point, walk.after.point) if walk.after else INFINITY
    if before < after:
        walk.before = walk.before.before
    elif walk.after:
        walk.after = walk.after.after
    return min(before, after)


cdef bint more_crowded(Neighbours one, Neighbours other) noexcept nogil:
    """Compare the distances to the nearest neighbour, then to the second nearest, and so on."""
    cdef double mine = 0.0, theirs = 0.0
    while mine == theirs and mine < INFINITY:
        mine, theirs = next_distance(one.point, &one), next_distance(other.point, &other)
    return mine < theirs


def truncate(const double[:, ::1] points, Py_ssize_t size):
    """Truncate a front, sorted by x, as SPEA2 does. Return a mask of the `size` points kept."""
    cdef Py_ssize_t index, total = points.shape[0]
    kept = np.ones(total, dtype=np.bool_)
    cdef unsigned char[::1] stays = kept
    cdef vector[Neighbours] links = vector[Neighbours](total)
    cdef Neighbours* worst
    with nogil:
        for index in range(total):
            links[index].point = &points[index, 0]
            links[index].before = &links[index - 1] if index > 0 else NULL
            links[index].after = &links[index + 1] if index + 1 < total else NULL
        while total > size:
            worst = NULL
            for index in range(points.shape[0]):
                if stays[index] and (worst == NULL or more_crowded(links[index], worst[0])):
                    worst = &links[index]
            stays[worst - links.data()] = False
            if worst.before:
                worst.before.after = worst.after
            if worst.after:
                worst.after.before = worst.before
            total -= 1
    return kept


def standing_of(const double[:, ::1] figures, const double[::1] violation, bounds):
    """Return each design's cost, 1 - R and penalty, from the evaluator's figures.

    `bounds` holds a floor for 1 - R, and the ends of a range of violations that get equal
    penalties.
    """
    cdef double least_failure, low, high, penalty
    cdef Py_ssize_t item
    least_failure, low, high = bounds
    table = np.empty((violation.shape[0], 3))
    cdef double[:, ::1] rows = table
    for item in range(violation.shape[0]):
        penalty = low if low <= violation[item] < high else violation[item]
        rows[item, 0], rows[item, 2] = figures[COST, item], penalty
        rows[item, 1] = max(figures[UNRELIABILITY, item], least_failure)
    return table
