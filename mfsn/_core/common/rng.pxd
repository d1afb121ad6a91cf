# SplitMix64 (Steele, Lea and Flood 2014). Its state is one word, which Python seeds.

from libc.math cimport log
from libc.stdint cimport uint64_t

ctypedef uint64_t Rng


cdef inline uint64_t scrambled(uint64_t word) noexcept nogil:
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9ULL
    word = (word ^ (word >> 27)) * 0x94D049BB133111EBULL
    return word ^ (word >> 31)


cdef inline uint64_t next_word(Rng* rng) noexcept nogil:
    rng[0] += 0x9E3779B97F4A7C15ULL
    return scrambled(rng[0])


cdef inline double uniform(Rng* rng) noexcept nogil:
    """Draw a uniform number strictly between 0 and 1."""
    return (<long long>(next_word(rng) >> 12) + 0.5) * (1.0 / 4503599627370496.0)


cdef inline int below(Rng* rng, int end) noexcept nogil:
    return (next_word(rng) >> 32) * end >> 32


cdef inline double exponential(Rng* rng) noexcept nogil:
    return -log(uniform(rng))
