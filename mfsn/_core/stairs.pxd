from libc.stdint cimport int64_t
from libcpp.vector cimport vector


cdef struct Stair:
    # A law of output is a list of these, by rising output; no more than the last can be made.
    # For every amount above the stair before, and up to `output`, the chances are:
    int64_t output
    double fail     # of making less
    double reach    # of making as much


cdef struct Term:
    # A chance of missing the demand is a sum of weight * Pr(one line makes less than `wanted`).
    double wanted
    double weight


cdef int in_series(
    const vector[Stair]& one, const vector[Stair]& other, vector[Stair]& both
) except -1 nogil
cdef int add_output(
    vector[Term]& terms, const vector[Stair]& line, double negligible, vector[Term]& scratch
) except -1 nogil
