# Sorting, fitness and truncation for two objectives, both to be minimised.

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t
from libcpp.algorithm cimport nth_element, upper_bound
from libcpp.vector cimport vector

import numpy as np


def front_numbers(const double[:, ::1] points):
    """Deb's front of each point, from 0. The points come sorted by x, then y."""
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


def raw_fitness(const double[:, ::1] points):
    """SPEA2's sum of the strengths of each point's dominators. Sorted by x, then y."""
    cdef Py_ssize_t index, later, first, size = points.shape[0]
    fitness = np.zeros(size)
    cdef double[::1] raw = fitness
    cdef int64_t strength
    cdef double x, y
    with nogil:
        for index in range(size):
            x, y = points[index, 0], points[index, 1]
            first = index
            while first < size and points[first, 0] == x and points[first, 1] == y:
                first += 1
            strength = 0
            for later in range(first, size):
                strength += points[later, 1] >= y
            for later in range(first, size):
                raw[later] += strength * (points[later, 1] >= y)
    return fitness


def kth_distance(const double[:, ::1] points, Py_ssize_t k):
    """The distance from each point to its k-th nearest other, for k < len(points). Sorted by x."""
    cdef Py_ssize_t index, other, first, size = points.shape[0]
    distances = np.empty(size)
    cdef double[::1] distance = distances
    cdef vector[double] near = vector[double](size)
    cdef double radius
    cdef size_t found
    with nogil:
        for index in range(size):
            # Any k + 1 points bound the answer, and neighbours in x bound it well.
            first = min(max(index - k // 2, 0), size - k - 1)
            radius = 0.0
            for other in range(first, first + k + 1):
                radius = max(radius, squared(&points[index, 0], &points[other, 0]))
            found = 0
            for other in range(size):
                near[found] = squared(&points[index, 0], &points[other, 0])
                found += near[found] <= radius
            nth_element(near.begin(), near.begin() + k, near.begin() + found)
            distance[index] = sqrt(near[k])
    return distances


cdef inline double squared(const double* one, const double* other) noexcept nogil:
    return (one[0] - other[0]) * (one[0] - other[0]) + (one[1] - other[1]) * (one[1] - other[1])


cdef struct Link:
    const double* point
    Link* before
    Link* after


cdef inline double next_distance(const double* point, Link* walk) noexcept nogil:
    """Along a front, distance grows both ways; so two cursors give all distances in order."""
    cdef double before = squared(point, walk.before.point) if walk.before else INFINITY
    cdef double after = squared(point, walk.after.point) if walk.after else INFINITY
    if before < after:
        walk.before = walk.before.before
    elif walk.after:
        walk.after = walk.after.after
    return min(before, after)


cdef bint more_crowded(Link one, Link other) noexcept nogil:
    """Compare the distances to the nearest neighbour, then to the second nearest, and so on."""
    cdef double mine = 0.0, theirs = 0.0
    while mine == theirs and mine < INFINITY:
        mine, theirs = next_distance(one.point, &one), next_distance(other.point, &other)
    return mine < theirs


def truncate(const double[:, ::1] points, Py_ssize_t size):
    """SPEA2's truncation: a mask of the `size` points that stay, of a front sorted by x."""
    cdef Py_ssize_t index, total = points.shape[0]
    kept = np.ones(total, dtype=np.bool_)
    cdef unsigned char[::1] stays = kept
    cdef vector[Link] links = vector[Link](total)
    cdef Link* worst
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
