# RSDP for a table of state vectors: it turns them into bitsets, keeps the minimal ones, puts them
# in order, and starts the recursion.
#
# Needs Word, copy_bits, length_of from bitset.pxi; Ordering, Vectors from ordering.pxi; Recursion,
# FEW_VECTORS, MOST_WORDS from recursion.pxi; Indexed, index_bits from remainders.pxi; States,
# UnionMethod, state_at from states.pxi; UnionCache from union_cache.pxi.

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Watch, too_large

cdef enum:
    # RSDP's time grows at least with the square of the number of vectors.
    MOST_VECTORS = 1_000_000
    MOST_AMONG_MORE = 20_000    # minimal vectors that are sought in a table of more rows than that

VECTOR_LIMIT = MOST_VECTORS


@cython.final
cdef class Rsdp(UnionMethod):
    cdef Recursion recursion
    cdef int _words
    cdef vector[Word] _bits

    def __init__(self, Watch watch, Ordering ordering=LEXICOGRAPHIC):
        self.watch, self.recursion = watch, Recursion(watch, UnionCache(), ordering)

    cdef double probability(self, States states, bint from_plant) except -1 nogil:
        # Two lines leave one remainder for each pattern, so factoring would find nothing.
        cdef int few = MOST_VECTORS if from_plant and states.components <= 2 else FEW_VECTORS
        self._words = max(1, (self.first_bit.back() + 63) // 64)
        self.recursion.begin(self.chance.data(), self._words, few, self.threads)
        if states.size == 0:
            return 0.0
        self._load(&states)
        if not from_plant:
            self._keep_minimal()
        cdef int64_t size = self._listed().size
        if size > few:
            self.recursion.cache.renew()
        elif not from_plant:  # the plain recursion keeps the order that it is given
            self.recursion.sorter.arrange(self._listed(), self.recursion.ordering)
        return min(1.0, self.recursion.union(self._bits.data(), size, 0))

    cdef inline Vectors _listed(self) noexcept nogil:
        cdef int size = self._bits.size() // self._words
        return Vectors(self._bits.data(), size, self._words, self.chance.data())

    cdef int _load(self, const States* states) except -1 nogil:
        cdef int component, bit, end
        cdef int64_t index
        cdef Word* bits
        if states.size * self._words > MOST_WORDS // 2:
            return too_large()
        self._bits.assign(states.size * self._words, 0)
        for index in range(states.size):
            bits = &self._bits[index * self._words]
            for component in range(states.components):
                bit = self.first_bit[component]
                end = bit + state_at(states, index, component)
                if self.first_bit[component + 1] < bit - bit % 64 + 64:  # within one word
                    bits[min(bit // 64, self._words - 1)] |= (
                        (<Word>1 << end % 64) - (<Word>1 << bit % 64)
                    )
                    continue
                while bit < end:
                    bits[bit // 64] |= ~<Word>0 >> (64 - min(end - bit, 64)) << (bit % 64)
                    bit += 64 - bit % 64
            self.watch.tick(3 * states.components)
        return 0

    cdef int _keep_minimal(self) except -1 nogil:
        """Keep the distinct, minimal vectors in their order, as remainders beyond nothing."""
        cdef size_t index, kept = 0, words = self._words, size = self._listed().size
        cdef vector[Word] holders, nothing = vector[Word](words), by_length = self._bits
        cdef vector[int] place = vector[int](size), ends = vector[int](64 * words + 2)
        # The shortest go to the back, so that none is dropped once kept and a refusal comes early.
        for index in range(size):
            place[index] = length_of(&self._bits[index * words], words)
            ends[place[index] + 1] += 1
        for index in range(1, ends.size()):
            ends[index] += ends[index - 1]
        for index in range(size):
            ends[place[index]] += 1
            place[index] = size - ends[place[index]]
            copy_bits(&by_length[place[index] * words], &self._bits[index * words], words)
        cdef Indexed listed = Indexed(by_length.data(), size, NULL, NULL)
        index_bits(&listed, words, holders)
        if size <= 64:
            self.recursion.filter.kept.assign(
                1, self.recursion.filter.minimal_of_few(&listed, size, nothing.data())
            )
        elif not self.recursion.filter.from_the_back(
            &listed, size, nothing.data(), MOST_AMONG_MORE if size > MOST_VECTORS else size
        ):
            return too_large()
        for index in range(size):
            copy_bits(&self._bits[kept * words], &self._bits[index * words], words)
            kept += self.recursion.filter.kept[place[index] // 64] >> place[index] % 64 & 1
        self._bits.resize(kept * words)
        return 0
