# The inner loop of RSDP: what each earlier vector needs beyond a given one, without the remainders
# that contain another.
#
# A long list is indexed by bit: for each bit, a bitmap of the vectors that hold it. The AND of the
# bitmaps of a remainder's bits marks every vector whose remainder contains it, 512 at a time.
# Small remainders rule out most others. So a list is read backwards, from the nearest neighbours,
# and if those do not settle it, in the order of the remainders' sizes.
#
# Needs Word, copy_bits, within and more from bitset.pxi.

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Watch, simd_level


cdef extern from "bitmaps.h" namespace "mfsn" nogil:
    cdef enum:
        BITMAP_WORDS
        COUNT_PLANES

    cdef struct BitmapScan:
        Word* open      # the vectors that have not been looked at or ruled out
        Word* kept
        Word* counts
        const Word* holders
        size_t width
        int* blocks     # those in which `open` or `kept` has a bit
        int size
        int* bits
        int count

    cdef struct BitmapRoutines:
        void (*drop)(BitmapScan* scan, int staying) noexcept nogil
        void (*count)(BitmapScan* scan) noexcept nogil

    const BitmapRoutines* BITMAP_ROUTINES


cdef enum:
    PER_BLOCK = 512  # the vectors in one block of bitmaps, which is 64 * BITMAP_WORDS


cdef struct Indexed:
    const Word* vectors
    int size
    # Up to 64 vectors have one word for each bit. More have, block after block, BITMAP_WORDS.
    const Word* holders
    const Word* held    # the bits that some vector holds


cdef int index_bits(Indexed* listed, int words, vector[Word]& holders) except -1 nogil:
    cdef size_t index, word, width = 1 if listed.size <= 64 else BITMAP_WORDS
    cdef Word* column
    cdef Word left
    holders.assign((((listed.size - 1) // PER_BLOCK + 1) * 64 * width + 1) * words, 0)
    cdef Word* held = &holders[holders.size() - words]
    listed.holders, listed.held = holders.data(), held
    for index in range(<size_t>listed.size):
        column = &holders[index // PER_BLOCK * 64 * words * width + index % PER_BLOCK // 64]
        for word in range(<size_t>words):
            left = listed.vectors[index * words + word]
            held[word] |= left
            while left:
                column[(64 * word + lowest_bit(left)) * width] |= <Word>1 << (index % 64)
                left &= left - 1
    return 0


@cython.final
cdef class RemainderFilter:
    cdef Watch watch
    cdef int words
    cdef vector[Word] kept      # a bitmap of the vectors whose remainders are minimal
    cdef BitmapRoutines _routines
    cdef BitmapScan _scan
    cdef vector[Word] _open
    cdef vector[Word] _counts
    cdef vector[int] _blocks
    cdef vector[int] _bits
    cdef vector[int] _ready     # vectors whose remainders are of the size that has its turn
    cdef Word _gap[GAP_WORDS]

    def __init__(self, Watch watch):
        self.watch, self._routines = watch, BITMAP_ROUTINES[simd_level()]

    cdef inline Word minimal_of_few(
        self, const Indexed* listed, int size, const Word* given
    ) noexcept nogil:
        """Return the bitmap of the minimal remainders, for a list of up to 64 vectors."""
        cdef Word left, holding, kept = 0, unseen = ~<Word>0 >> (64 - size)
        cdef int index, word, words = self.words
        while unseen:
            index, holding = highest_bit(unseen), ~<Word>0
            for word in range(words):
                left = listed.vectors[index * words + word] & ~given[word]
                while left:
                    holding &= listed.holders[64 * word + lowest_bit(left)]
                    left &= left - 1
            unseen &= ~holding
            kept = kept & ~holding | <Word>1 << index
        return kept

    cdef bint from_the_back(
        self, const Indexed* listed, int size, const Word* given, int64_t turns
    ) except -1 nogil:
        """Start on the first so many vectors of a longer list. Returns whether that settled it."""
        cdef int block, word = size // 64, blocks = size // PER_BLOCK + 1
        self.kept.assign(blocks * BITMAP_WORDS, 0)
        self._open.assign(word, ~<Word>0)
        self._open.resize(self.kept.size(), 0)
        self._open[word] = (<Word>1 << size % 64) - 1
        self._bits.resize(64 * self.words)
        self._blocks.resize(blocks)
        for block in range(blocks):
            self._blocks[block] = block
        self._scan = BitmapScan(
            self._open.data(), self.kept.data(), NULL, listed.holders, 64 * self.words,
            self._blocks.data(), (size - 1) // PER_BLOCK + 1, self._bits.data(), 0,
        )
        while True:
            while word >= 0 and not self._open[word]:
                word -= 1
            if word < 0 or turns == 0:
                return word < 0
            self._keep(listed, 64 * word + highest_bit(self._open[word]), given)
            turns -= 1

    cdef int by_size(self, const Indexed* listed, const Word* given) except -1 nogil:
        """Settle the open vectors, those with the smallest remainders first."""
        cdef int index, size = 1
        self._counts.resize(self.kept.size() * COUNT_PLANES)
        self._scan.counts = self._counts.data()
        self._list_bits(listed.held, given)
        self._routines.count(&self._scan)
        self.watch.tick(<int64_t>self._scan.size * self._scan.count)
        while self._list_ready(size):
            for index in self._ready:
                if self._open[index // 64] >> index % 64 & 1:
                    self._keep(listed, index, given)
            size += 1
        return 0

    cdef inline bint _list_ready(self, int size) except -1 nogil:
        """List the open vectors whose remainders have this size. Returns whether any is open."""
        cdef Word ready[BITMAP_WORDS]
        cdef Word flips[COUNT_PLANES]
        cdef Word any_open = 0, any_ready
        cdef const Word* counts
        cdef const Word* unseen
        cdef int place, block, word, digit
        cdef bint beyond = size >> (COUNT_PLANES - 1)  # then all that are left have their turn
        for digit in range(COUNT_PLANES):
            flips[digit] = <Word>(size >> digit & 1) - 1
        self._ready.clear()
        for place in range(self._scan.size):
            block, any_ready = self._blocks[place], 0
            counts = &self._counts[block * COUNT_PLANES * BITMAP_WORDS]
            unseen = &self._open[block * BITMAP_WORDS]
            for word in range(BITMAP_WORDS):
                ready[word] = ~<Word>0
                for digit in range(COUNT_PLANES):
                    ready[word] &= counts[digit * BITMAP_WORDS + word] ^ flips[digit]
                ready[word] = (ready[word] | -<Word>beyond) & unseen[word]
                any_open |= unseen[word]
                any_ready |= ready[word]
            for word in range(BITMAP_WORDS if any_ready else 0):
                while ready[word]:
                    self._ready.push_back(block * PER_BLOCK + 64 * word + lowest_bit(ready[word]))
                    ready[word] &= ready[word] - 1
        return any_open != 0

    cdef inline void _list_bits(self, const Word* held, const Word* given) noexcept nogil:
        cdef int* bits = self._scan.bits
        cdef int word, count = 0
        cdef Word left
        for word in range(self.words):
            left = held[word] & ~given[word]
            while left:
                bits[count] = 64 * word + lowest_bit(left)
                count, left = count + 1, left & (left - 1)
        self._scan.count = count

    cdef inline int _keep(
        self, const Indexed* listed, size_t index, const Word* given
    ) except -1 nogil:
        """Keep a vector, and drop all whose remainders contain its own. That closes it, too."""
        cdef int64_t work = self._scan.size
        self._list_bits(listed.vectors + index * self.words, given)
        self._routines.drop(&self._scan, index // PER_BLOCK)
        self.kept[index // 64] |= <Word>1 << index % 64
        return self.watch.tick(20 + work * (self._scan.count + 4) // 2)


cdef inline int copy_remainders(
    const Word* vectors, Word chosen, const Word* given, int words, Word* remainders
) noexcept nogil:
    """Write the remainders of the vectors in a bitmap, and return how many there are."""
    cdef int word, first, size = 0
    while chosen:
        first = lowest_bit(chosen) * words
        for word in range(words):
            remainders[size * words + word] = vectors[first + word] & ~given[word]
        size, chosen = size + 1, chosen & (chosen - 1)
    return size


cdef inline int list_remainders(
    const Word* vectors, int size, int words, Word* remainders
) noexcept nogil:
    """What each of `size` vectors needs beyond the next one; only the minimal remainders."""
    # With a constant width, the compiler unrolls the loops over words.
    if words == 1:
        return minimal_remainders(vectors, size, 1, remainders)
    if words == 2:
        return minimal_remainders(vectors, size, 2, remainders)
    return minimal_remainders(vectors, size, words, remainders)


cdef inline int minimal_remainders(
    const Word* vectors, int size, int words, Word* remainders
) noexcept nogil:
    cdef const Word* given = vectors + size * words
    cdef Word* fresh
    cdef int index, word, other, stay, kept = 0
    # Backwards, since near neighbours leave small remainders, which rule out most others at once.
    for index in range(size - 1, -1, -1):
        fresh = remainders + kept * words
        for word in range(words):
            fresh[word] = vectors[index * words + word] & ~given[word]
        for other in range(kept):
            if within(remainders + other * words, fresh, words):
                break
        else:
            stay = 0
            for other in range(kept + 1):
                if other == kept or not within(fresh, remainders + other * words, words):
                    copy_bits(remainders + stay * words, remainders + other * words, words)
                    stay += 1
            kept = stay
    for index in range(kept // 2):
        other = kept - 1 - index
        for word in range(words):
            remainders[index * words + word], remainders[other * words + word] = (
                remainders[other * words + word], remainders[index * words + word]
            )
    return kept
