# Remembers the unions that RSDP has computed, since its recursion meets the same ones many times.
#
# Threads share it without locks. An entry is kept under a hash of 128 bits: one half picks its
# place, and the other is mixed with its content, so an entry that two threads write at once fails
# the check as a foreign one does. A union's figures depend only on its vectors, so no result
# depends on what the cache holds.
#
# Needs Word from bitset.pxi.

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy
from libcpp.atomic cimport atomic, memory_order_relaxed

from ..common.rng cimport scrambled

cdef enum:
    ENTRY_WORDS = 4         # a check, and the three figures
    FIRST_ENTRIES = 1 << 12
    MOST_ENTRIES = 1 << 22  # 128 MB


cdef struct UnionKey:
    uint64_t place
    uint64_t check


cdef struct UnionFigures:
    double probability
    double calls
    double terms


@cython.final
cdef class UnionCache:
    cdef atomic[uint64_t]* _entries
    cdef size_t _reserved   # entries; the system provides memory only for those that are touched
    cdef atomic[size_t] _size  # the entries in use, a power of two
    cdef uint64_t _salt     # changes with the probabilities, which makes all entries foreign
    cdef uint64_t _other_salt

    def __dealloc__(self):
        free(self._entries)

    cdef int renew(self, size_t vectors) except -1 nogil:
        """Forget everything, and get ready for a union of so many vectors."""
        cdef size_t most = min(<size_t>MOST_ENTRIES, <size_t>1 << min(vectors // 2 + 2, <size_t>30))
        self._salt = scrambled(self._other_salt + 1)
        self._other_salt = scrambled(self._salt + 1)
        if self._reserved < most:
            free(self._entries)
            self._entries = <atomic[uint64_t]*>calloc(ENTRY_WORDS * most, sizeof(uint64_t))
            self._reserved = most if self._entries else 0
        if not self._entries:
            with gil:
                raise MemoryError
        self._size.store(min(self._reserved, <size_t>FIRST_ENTRIES))
        return 0

    cdef inline void grow(self, size_t wanted) noexcept nogil:
        """Use more entries, if fewer than so many are in use. Half of the unions are lost."""
        cdef size_t size = self._size.load(memory_order_relaxed)
        if size < min(wanted, self._reserved):
            self._size.store(2 * size, memory_order_relaxed)

    cdef inline atomic[uint64_t]* _entry(self, UnionKey key) noexcept nogil:
        cdef size_t size = self._size.load(memory_order_relaxed)
        return self._entries + ENTRY_WORDS * (key.place & (size - 1))

    cdef inline UnionKey key_of(
        self, const Word* vectors, size_t size, size_t words, bint in_order
    ) noexcept nogil:
        """Hash a set of vectors, or with `in_order` a sequence of them."""
        cdef UnionKey own, key = UnionKey(0, 0)
        cdef size_t index, word
        for index in range(size):
            own.place = self._salt + index * in_order * 0x9E3779B97F4A7C15ULL
            own.check = scrambled(own.place) if in_order else self._other_salt
            for word in range(index * words, (index + 1) * words):
                own.place = scrambled(own.place + vectors[word])
                own.check = scrambled(own.check ^ vectors[word])
            key.place += own.place
            key.check += own.check
        return key

    cdef inline bint find(self, UnionKey key, UnionFigures* figures) noexcept nogil:
        cdef atomic[uint64_t]* entry = self._entry(key)
        cdef uint64_t words[ENTRY_WORDS]
        cdef int word
        for word in range(ENTRY_WORDS):
            words[word] = entry[word].load(memory_order_relaxed)
        memcpy(figures, words + 1, sizeof(UnionFigures))
        return words[0] == key.check ^ checksum(words)

    cdef inline void store(self, UnionKey key, UnionFigures figures) noexcept nogil:
        cdef atomic[uint64_t]* entry = self._entry(key)
        cdef uint64_t words[ENTRY_WORDS]
        cdef int word
        memcpy(words + 1, &figures, sizeof(UnionFigures))
        words[0] = key.check ^ checksum(words)
        for word in range(ENTRY_WORDS):
            entry[word].store(words[word], memory_order_relaxed)


cdef inline uint64_t checksum(const uint64_t* entry) noexcept nogil:
    return scrambled(entry[1] ^ scrambled(entry[2] ^ scrambled(entry[3])))
