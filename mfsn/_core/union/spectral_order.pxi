# A first order of components for a decision diagram, from the vectors alone.
#
# A diagram is small if components that depend on each other lie close together. The components form
# a graph whose weights are their squared correlations over the vectors. Sorting them by its
# Fiedler vector (Fiedler 1973) keeps heavy edges short. On a grid network, it gives a sweep.
#
# Needs States, state_at, states_of from states.pxi.

from libc.math cimport fabs, sqrt
from libc.stdint cimport int16_t, int64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from ..common.kernel cimport Watch
from ..common.rng cimport Rng, below, uniform

cdef enum:
    MOST_CORRELATED = 1000  # components; the time grows with the cube of their number
    MOST_SAMPLED = 3000     # vectors; a power of two would put all columns in one set of the cache
    INVERSE_ITERATIONS = 40

cdef double SHIFT = 1e-3    # keeps the Laplacian invertible
cdef double SAME_PLACE = 1e-7


cdef int order_by_spectrum(
    const States* states, const int* first_bit, vector[int]& order, Watch watch
) except -1 nogil:
    """Rearrange the components in `order`."""
    cdef vector[double] weights
    cdef vector[int] places, given = order
    cdef size_t index, size = order.size()
    if not 2 < size <= MOST_CORRELATED:
        return 0
    correlate(states, first_bit, order, weights, watch)
    for index in range(size):
        places.push_back(index)
    sort_by_fiedler(weights.data(), size, places.data(), size, watch)
    for index in range(size):
        order[index] = given[places[index]]
    return 0


cdef int correlate(
    const States* states, const int* first_bit, const vector[int]& order, vector[double]& weights,
    Watch watch,
) except -1 nogil:
    """Fill a square table with the squared correlations, less what sampling adds to them."""
    cdef size_t one, other, row, size = order.size()
    cdef size_t rows = min(<size_t>states.size, <size_t>MOST_SAMPLED, (1 << 28) // (size * size))
    cdef vector[int16_t] columns = vector[int16_t](size * rows)
    cdef vector[double] mean = vector[double](size), variance = mean
    cdef double noise = 0.0 if rows == <size_t>states.size else 1.0 / rows, covariance
    cdef Rng rng = 0
    cdef int64_t picked
    cdef int state
    for row in range(rows):
        picked = below(&rng, states.size) if noise else row
        for one in range(size):
            state = state_at(states, picked, order[one])
            if not states.narrow:
                state = <int>(255.0 * state / states_of(first_bit, order[one]))
            columns[one * rows + row] = state
    weights.assign(size * size, 0.0)
    for one in range(size):
        state = 0
        for row in range(rows):
            state += columns[one * rows + row]
        mean[one] = state / <double>rows
        for other in range(one + 1):
            covariance = dot(&columns[one * rows], &columns[other * rows], rows) / <double>rows
            weights[one * size + other] = covariance - mean[one] * mean[other]
        variance[one], weights[one * size + one] = weights[one * size + one] + 1e-12, 0.0
        for other in range(one):
            covariance = weights[one * size + other] ** 2 / (variance[one] * variance[other])
            weights[one * size + other] = weights[other * size + one] = max(0.0, covariance - noise)
        watch.tick(one * rows // 4)
    return 0


cdef inline int dot(const int16_t* one, const int16_t* other, size_t size) noexcept nogil:
    cdef int total = 0
    cdef size_t index
    for index in range(size):
        total += one[index] * other[index]
    return total


cdef int sort_by_fiedler(
    const double* weights, size_t width, int* places, size_t size, Watch watch
) except -1 nogil:
    """Sort some vertices of a graph. A part that is not linked to the rest is sorted alone."""
    cdef vector[double] fiedler
    cdef vector[pair[double, int]] keys
    cdef size_t index, start = 0
    fiedler_vector(weights, width, places, size, fiedler, watch)
    for index in range(size):
        keys.push_back(pair[double, int](fiedler[index], places[index]))
    sort(keys.begin(), keys.end())
    cdef double same = SAME_PLACE * (keys.back().first - keys.front().first)
    for index in range(size):
        places[index] = keys[index].second
    for index in range(1, size + 1):
        if index == size or keys[index].first - keys[index - 1].first > same:
            if 3 < index - start < size:
                sort_by_fiedler(weights, width, places + start, index - start, watch)
            start = index
    return 0


cdef int fiedler_vector(
    const double* weights, size_t width, const int* places, size_t size, vector[double]& values,
    Watch watch,
) except -1 nogil:
    """Find the second eigenvector of L x = k D x by inverse iteration on a Cholesky factor."""
    cdef vector[double] factor = vector[double](size * size), degree = vector[double](size)
    cdef double total = 0.0, entry, largest
    cdef size_t row, column, inner
    cdef Rng rng = 0
    cdef int _
    for row in range(size):
        degree[row] = 1e-9
        for column in range(size):
            degree[row] += weights[places[row] * width + places[column]]
        total += degree[row]
        values.push_back(uniform(&rng))
        for column in range(row + 1):
            entry = (1 + SHIFT) * degree[row] * (row == column)
            entry -= weights[places[row] * width + places[column]]
            for inner in range(column):
                entry -= factor[row * size + inner] * factor[column * size + inner]
            # The diagonal holds its reciprocal.
            entry = 1 / sqrt(entry) if row == column else entry * factor[column * size + column]
            factor[row * size + column] = factor[column * size + row] = entry
        watch.tick(row * row)
    for _ in range(INVERSE_ITERATIONS):
        entry, largest = 0.0, 1e-300
        for row in range(size):
            entry += degree[row] * values[row] / total
            largest = max(largest, fabs(values[row]))
        for row in range(size):  # without the first eigenvector, which is constant
            values[row] = degree[row] * (values[row] - entry) / largest
        for row in range(size):
            values[row] = entry = values[row] * factor[row * size + row]
            for column in range(row + 1, size):
                values[column] -= entry * factor[row * size + column]
        for row in range(size, 0, -1):
            values[row - 1] = entry = values[row - 1] * factor[(row - 1) * (size + 1)]
            for column in range(row - 1):
                values[column] -= entry * factor[(row - 1) * size + column]
        watch.tick(size * size)
    return 0
