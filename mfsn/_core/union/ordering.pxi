# The orders in which the recursive sum of disjoint products (RSDP) may take its vectors. Ties keep
# the given order.
#
# Needs Word, chance_of, length_of from bitset.pxi.

from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from ..common.kernel cimport Watch


cpdef enum Ordering:
    NONE
    LENGTH
    PROBABILITY
    LIKENESS
    LEXICOGRAPHIC


cdef struct Vectors:
    Word* bits
    int size
    int words
    const double* chance    # the probability of each bit


cdef struct SortEntry:
    double key
    int index
    int words
    const Word* bits


cdef int find_order(
    Vectors vectors, Ordering ordering, vector[int]& order, Watch watch
) except -1 nogil:
    cdef vector[SortEntry] entries
    cdef SortEntry entry
    cdef int index
    entries.resize(vectors.size)
    for index in range(vectors.size):
        entry = SortEntry(0.0, index, vectors.words, vectors.bits + <size_t>index * vectors.words)
        if ordering == PROBABILITY:
            entry.key = -chance_of(entry.bits, entry.words, vectors.chance)
        elif ordering == LENGTH or ordering == LIKENESS:
            entry.key = length_of(entry.bits, entry.words)
        entries[index] = entry
    if ordering == LEXICOGRAPHIC:
        sort(entries.begin(), entries.end(), lower_states)
    else:
        sort(entries.begin(), entries.end(), lower_key)
    if ordering == LIKENESS:
        chain_by_likeness(entries, watch)
    order.resize(vectors.size)
    for index in range(vectors.size):
        order[index] = entries[index].index
    return 0


cdef bint lower_key(const SortEntry& left, const SortEntry& right) noexcept nogil:
    return left.index < right.index if left.key == right.key else left.key < right.key


cdef bint lower_states(const SortEntry& left, const SortEntry& right) noexcept nogil:
    """The first component that differs holds the first bit that differs."""
    cdef int word
    cdef Word differ
    for word in range(left.words):
        differ = left.bits[word] ^ right.bits[word]
        if differ:
            return (right.bits[word] & differ & (~differ + 1)) != 0
    return left.index < right.index


cdef int chain_by_likeness(vector[SortEntry]& entries, Watch watch) except -1 nogil:
    """After the first, always place the vector with the least total distance to those placed."""
    cdef size_t placed, other, nearest
    cdef int word
    cdef SortEntry last
    for other in range(entries.size()):
        entries[other].key = 0.0
    for placed in range(1, entries.size()):
        last = entries[placed - 1]
        nearest = placed
        for other in range(placed, entries.size()):
            for word in range(last.words):
                entries[other].key += bits_in(last.bits[word] ^ entries[other].bits[word])
            if entries[other].key < entries[nearest].key:
                nearest = other
        entries[placed], entries[nearest] = entries[nearest], entries[placed]
        watch.tick(<int64_t>(4 * entries.size() * last.words))
    return 0
