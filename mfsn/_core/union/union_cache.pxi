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
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset
from libcpp.atomic cimport atomic, memory_order_acquire, memory_order_relaxed

from ..common.rng cimport scrambled

cdef enum:
    ENTRY_WORDS = 4         # a check, and the three figures
    FIRST_PLACE_BITS = 6    # a cache starts with 64 entries
    MOST_PLACE_BITS = 22    # 128 MB


cdef struct UnionKey:
    uint64_t place
    uint64_t check


cdef struct UnionFigures:
    double probability
    double calls
    double terms


@cython.final
cdef class UnionCache:
    # Segment 0 has the first entries. Each later segment k has the places 2^k .. 2^(k+1) - 1, so
    # the cache doubles without moving an entry that another thread may be reading.
    cdef atomic[uint64_t]* _segments[MOST_PLACE_BITS]
    cdef atomic[size_t] _size  # the entries in use, a power of two
    cdef atomic[int] _growing  # whether a thread is adding a segment
    cdef uint64_t _salt     # changes with the probabilities, which makes all entries foreign
    cdef uint64_t _other_salt

    def __dealloc__(self):
        for segment in range(MOST_PLACE_BITS):
            free(self._segments[segment])

    cdef int renew(self) except -1 nogil:
        """Forget everything."""
        cdef size_t size = 1 << FIRST_PLACE_BITS
        self._salt = scrambled(self._other_salt + 1)
        self._other_salt = scrambled(self._salt + 1)
        if not self._allocate(0, size):
            with gil:
                raise MemoryError
        memset(<void*>self._segments[0], 0, size * ENTRY_WORDS * sizeof(uint64_t))
        self._size.store(size)
        return 0

    cdef inline void grow(self, size_t wanted) noexcept nogil:
        """Double the entries, if fewer than so many are in use and there is memory for more."""
        cdef size_t size = self._size.load(memory_order_relaxed)
        if size >= wanted or size >> MOST_PLACE_BITS or self._growing.exchange(1):
            return
        if size == self._size.load() and self._allocate(highest_bit(size), size):
            self._copy_entries(size)
            self._size.store(2 * size)
        self._growing.store(0)

    cdef inline bint _allocate(self, int segment, size_t size) noexcept nogil:
        if not self._segments[segment]:
            self._segments[segment] = <atomic[uint64_t]*>malloc(
                size * ENTRY_WORDS * sizeof(uint64_t)
            )
        return self._segments[segment] != NULL

    cdef void _copy_entries(self, size_t size) noexcept nogil:
        """Fill the new half with the old, so that no union is lost.

        It also means that a page is written before it is read. In the other order, the system maps
        the page twice, and interrupts every thread to do so.
        """
        cdef atomic[uint64_t]* new_half = self._segments[highest_bit(size)]
        cdef atomic[uint64_t]* entry
        cdef size_t place
        cdef int word
        for place in range(size):
            entry = self._at(place)
            for word in range(ENTRY_WORDS):
                new_half[ENTRY_WORDS * place + word].store(
                    entry[word].load(memory_order_relaxed), memory_order_relaxed
                )

    cdef inline atomic[uint64_t]* _at(self, size_t place) noexcept nogil:
        if place >> FIRST_PLACE_BITS == 0:
            return self._segments[0] + ENTRY_WORDS * place
        cdef int segment = highest_bit(place)
        return self._segments[segment] + ENTRY_WORDS * (place - (<size_t>1 << segment))

    cdef inline atomic[uint64_t]* _entry(self, UnionKey key) noexcept nogil:
        return self._at(key.place & (self._size.load(memory_order_acquire) - 1))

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
