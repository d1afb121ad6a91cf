# A table of state vectors, and what the two methods for the probability of their union share.
#
# Needs nothing from its siblings.

from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from ..common.kernel cimport Watch

cdef enum:
    MOST_NARROW = 255  # the highest state that fits one byte


cdef struct States:
    # A row for each vector, and a column for each component.
    const uint8_t* data
    bint narrow         # whether an entry is one byte; otherwise it is an int
    int64_t size
    int components


cdef inline int state_at(const States* states, int64_t row, int component) noexcept nogil:
    cdef int64_t entry = row * states.components + component
    return states.data[entry] if states.narrow else (<const int*>states.data)[entry]


cdef inline void set_state(uint8_t* data, bint narrow, int64_t entry, int state) noexcept nogil:
    if narrow:
        data[entry] = state
    else:
        (<int*>data)[entry] = state


cdef inline int states_of(const int* first_bit, int component) noexcept nogil:
    return first_bit[component + 1] - first_bit[component] + 1


cdef class UnionMethod:
    # Component i has the states 0 .. first_bit[i+1] - first_bit[i]. The entry first_bit[i] + s of
    # `chance` is Pr(X_i > s | X_i >= s), so Pr(X_i >= s) is a product of s entries.
    cdef Watch watch
    cdef int threads
    cdef vector[int] first_bit
    cdef vector[double] chance

    cdef double probability(self, States states, bint from_plant) except -1 nogil:
        """Return the probability that X is at least some row of `states`.

        A plant's patterns are minimal, and come in a good order of vectors and of components.
        """
        with gil:
            raise NotImplementedError
