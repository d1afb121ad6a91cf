# The orders in which the recursive sum of disjoint products (RSDP) may take its vectors. Ties are
# broken lexicographically, so that the order depends only on the set of vectors.
#
# Needs Word, chance_of, copy_bits and more from bitset.pxi.

cimport cython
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


@cython.final
cdef class Sorter:
    cdef Watch watch
    cdef vector[SortEntry] entries
    cdef vector[Word] _copy
    cdef Word _gap[GAP_WORDS]

    def __init__(self, Watch watch):
        self.watch = watch

    cdef int arrange(self, Vectors vectors, Ordering ordering) except -1 nogil:
        """Put vectors in order. `entries` then has the place that each one came from."""
        cdef size_t index, words = vectors.words
        cdef SortEntry* entry
        if ordering == NONE:
            return 0
        self._copy.assign(vectors.bits, vectors.bits + vectors.size * words)
        self.entries.resize(vectors.size)
        for index in range(self.entries.size()):
            entry = &self.entries[index]
            entry[0] = SortEntry(0.0, index, words, &self._copy[index * words])
            if ordering == PROBABILITY:
                entry.key = -chance_of(entry.bits, words, vectors.chance)
            elif ordering == LEXICOGRAPHIC:  # the key settles most comparisons
                entry.key = <int64_t>(mirrored(entry.bits[0]) >> 11)
            else:
                entry.key = length_of(entry.bits, words)
        sort(self.entries.begin(), self.entries.end(), sorts_before)
        if ordering == LIKENESS:
            chain_by_likeness(self.entries, self.watch)
        for index in range(self.entries.size()):
            copy_bits(vectors.bits + index * words, self.entries[index].bits, words)
        return self.watch.tick(50 * vectors.size)


cdef inline bint sorts_before(const SortEntry& left, const SortEntry& right) noexcept nogil:
    cdef int word
    cdef Word differ
    if left.key != right.key:
        return left.key < right.key
    for word in range(left.words):  # the first component that differs has the first such bit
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
