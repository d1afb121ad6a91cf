# Chooses, at run time, the widest SIMD instructions that the processor supports.
#
# Needs nothing from its siblings.

from libc.stdint cimport int64_t

import os

cdef extern from "simd.h" nogil:
    int widest "mfsn::widest"() noexcept
    void select "mfsn::select"(int level) noexcept
    void chosen_sort "mfsn::sort_keys"(int64_t*, int64_t) noexcept
    void chosen_mix "mfsn::mix"(
        double*, int64_t, const double*, int64_t, int64_t, const Tap*, int
    ) noexcept

AVAILABLE = ("portable", "avx2", "avx512")[:widest() + 1]
cdef int level


def use(name):
    """Switch to one of AVAILABLE. No kernel may be running."""
    global chosen, level
    chosen, level = name, AVAILABLE.index(name)
    select(level)


use(os.environ["MFSN_SIMD"] if os.environ.get("MFSN_SIMD") in AVAILABLE else AVAILABLE[widest()])


cdef int simd_level() noexcept nogil:
    return level


cdef void mix(
    double* out, int64_t size, const double* source, int64_t first, int64_t end,
    const Tap* taps, int count,
) noexcept nogil:
    chosen_mix(out, size, source, first, end, taps, count)


cdef void sort_keys(int64_t* keys, int64_t size) noexcept nogil:
    chosen_sort(keys, size)
