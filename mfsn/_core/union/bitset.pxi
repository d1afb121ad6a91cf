# State vectors in unary: a component in state s sets its first s bits. The componentwise maximum
# is then OR, and "needs no more than" is a mask test. A vector is `words` words long.
#
# Needs nothing from its siblings.

from libc.stdint cimport uint64_t

ctypedef uint64_t Word

cdef enum:
    # The threads' objects lie side by side. A gap keeps them off each other's cache lines.
    GAP_WORDS = 16

cdef extern from * nogil:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    #define mfsn_lowest_bit(word) ((int)_tzcnt_u64(word))
    #define mfsn_highest_bit(word) mfsn_scan_back(word)
    static inline int mfsn_scan_back(unsigned __int64 word) {
        unsigned long bit;
        _BitScanReverse64(&bit, word);
        return bit;
    }
    #define mfsn_bits_in(word) ((int)__popcnt64(word))
    #else
    #define mfsn_lowest_bit(word) __builtin_ctzll(word)
    #define mfsn_highest_bit(word) (63 - __builtin_clzll(word))
    #define mfsn_bits_in(word) __builtin_popcountll(word)
    #endif
    """
    int lowest_bit "mfsn_lowest_bit"(Word word) noexcept
    int highest_bit "mfsn_highest_bit"(Word word) noexcept
    int bits_in "mfsn_bits_in"(Word word) noexcept


cdef inline bint within(const Word* part, const Word* whole, int words) noexcept nogil:
    cdef int word
    if part[0] & ~whole[0]:
        return False
    for word in range(1, words):
        if part[word] & ~whole[word]:
            return False
    return True


cdef inline bint overlap(const Word* one, const Word* other, int words) noexcept nogil:
    cdef Word shared = one[0] & other[0]
    cdef int word
    for word in range(1, words):
        shared |= one[word] & other[word]
    return shared != 0


cdef inline void copy_bits(Word* target, const Word* source, int words) noexcept nogil:
    cdef int word
    target[0] = source[0]
    for word in range(1, words):
        target[word] = source[word]


cdef inline Word mirrored(Word word) noexcept nogil:
    """Return the bits in the opposite order."""
    cdef Word mask = ~<Word>0
    cdef int step
    for step in range(6):
        mask ^= mask << (32 >> step)
        word = (word >> (32 >> step) & mask) | (word << (32 >> step) & ~mask)
    return word


cdef inline int length_of(const Word* vector, int words) noexcept nogil:
    cdef int word, length = 0
    for word in range(words):
        length += bits_in(vector[word])
    return length


cdef inline double chance_of(const Word* vector, int words, const double* chance) noexcept nogil:
    """Return the product of `chance` over the set bits."""
    cdef double product = 1.0
    cdef int word
    cdef Word left
    for word in range(words):
        left = vector[word]
        while left:
            product *= chance[64 * word + lowest_bit(left)]
            left &= left - 1
    return product
