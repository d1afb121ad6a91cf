from libc.stdint cimport int64_t

cdef extern from "simd.h" namespace "mfsn" nogil:
    const int BLOCK

    cdef struct Tap:
        int64_t offset
        double weight


# out[x] = sum of weight * source[x + offset], over taps with rising offsets. The source is zero
# outside first .. end-1, and must hold BLOCK such zeros on each side. Up to BLOCK cells past
# `size` are written.
cdef void mix(
    double* out, int64_t size, const double* source, int64_t first, int64_t end,
    const Tap* taps, int count,
) noexcept nogil

# The keys must be distinct.
cdef void sort_keys(int64_t* keys, int64_t size) noexcept nogil
