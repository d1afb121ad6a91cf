# The recursive sum of disjoint products (Zuo, Tian and Huang 2007) on bitsets.
#
# In unary, Pr(X >= z_j + z_i) is Pr(X >= z_i) times the probability of z_j's bits that z_i lacks:
#
#     U(z_1 .. z_L) = sum over i of Pr(X >= z_i) * (1 - U(z_1 & ~z_i, ..., z_(i-1) & ~z_i))
#
# and the vectors lose bits on the way down.
#
# Needs Word, chance_of, copy_bits and more from bitset.pxi; Ordering, Vectors, find_order from
# ordering.pxi.

cimport cython
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Watch, Worker, too_large

cdef enum:
    MOST_STACK_WORDS = 1 << 26  # 512 MB of addresses, of which only the used part is ever touched

VECTOR_LIMIT = MOST_VECTORS


cdef enum:
    # RSDP's time grows faster than the square of the number of vectors. See docs/performance.md.
    MOST_VECTORS = 20_000


@cython.final
cdef class Union:
    # Component i owns bits first_bit[i] .. first_bit[i+1]-1. Its bit s has the probability
    # Pr(X_i > s | X_i >= s), so a vector's probability is the product over its bits.
    cdef Watch watch
    cdef vector[int] first_bit
    cdef vector[double] chance
    cdef int _words
    cdef Word* _stack       # the vectors of each level of the recursion, one level after another
    cdef size_t _stack_size
    cdef vector[Word] _loaded
    cdef vector[Word] _masks
    cdef vector[int] _order

    def __init__(self, Watch watch):
        self.watch = watch

    def __dealloc__(self):
        free(self._stack)

    cdef double probability(
        self, const int* states, int size, bint minimal, Ordering ordering
    ) except -1 nogil:
        """Pr(X >= some row of `states`). If they are known to be `minimal`, that is not checked."""
        cdef int index
        if size == 0:
            return 0.0
        self._load(states, size)
        if not minimal:
            size = self._drop_needless(size)
        self._reserve(size)
        if ordering != NONE:
            find_order(
                Vectors(self._loaded.data(), size, self._words, self.chance.data()),
                ordering, self._order, self.watch,
            )
        for index in range(size):
            copy_bits(
                self._stack + <size_t>index * self._words,
                &self._loaded[<size_t>self._words * (self._order[index] if ordering else index)],
                self._words,
            )
        return min(1.0, self._union(self._stack, size))

    cdef int _load(self, const int* states, int size) except -1 nogil:
        cdef int index, component, bit, end, components = self.first_bit.size() - 1
        cdef Word* bits
        self._words = max(1, (self.first_bit.back() + 63) // 64)
        if <int64_t>size * self._words > MOST_STACK_WORDS:
            return too_large()
        self._loaded.assign(<size_t>size * self._words, 0)
        self._masks.resize(2 * self._words)
        for index in range(size):
            bits = &self._loaded[<size_t>index * self._words]
            for component in range(components):
                bit = self.first_bit[component]
                end = bit + states[<size_t>index * components + component]
                while bit < end:
                    bits[bit // 64] |= ~<Word>0 >> (64 - min(end - bit, 64)) << (bit % 64)
                    bit += 64 - bit % 64
        return 0

    cdef int _drop_needless(self, int size) except -1 nogil:
        """Keep the distinct, minimal vectors, in their order."""
        cdef vector[int] kept
        cdef vector[char] keep
        cdef size_t other, words = self._words
        cdef int index
        cdef Word* bits = self._loaded.data()
        # Shortest first, no vector is ever displaced, so a refusal can come early.
        find_order(Vectors(bits, size, words, NULL), LENGTH, self._order, self.watch)
        keep.resize(size)
        for index in self._order:
            for other in range(kept.size()):
                if within(bits + kept[other] * words, bits + index * words, words):
                    break
            else:
                if kept.size() == MOST_VECTORS:
                    return too_large()
                kept.push_back(index)
                keep[index] = True
            self.watch.tick(2 * kept.size())
        other = 0
        for index in range(size):
            if keep[index]:
                copy_bits(bits + other * words, bits + index * words, words)
                other += 1
        return other

    cdef int _reserve(self, int size) except -1 nogil:
        """Each level of the recursion has at least one vector and one bit fewer than the last."""
        cdef size_t levels = min(size, self.first_bit.back()) + 1
        cdef size_t wanted = min(levels * size * self._words, <size_t>MOST_STACK_WORDS)
        if wanted > self._stack_size:
            free(self._stack)
            self._stack = <Word*>malloc(wanted * sizeof(Word))
            self._stack_size = wanted if self._stack else 0
            if not self._stack:
                return too_large()
        return 0

    cdef double _union(self, Word* vectors, int size) except -1 nogil:
        cdef int index, earlier, words = self._words
        cdef Word* bits
        cdef Word* deeper = vectors + size * words
        cdef double chance, total = 0.0, no_lone = 1.0
        if size == 1:
            return chance_of(vectors, words, self.chance.data())
        if deeper + (size - 1) * words > self._stack + self._stack_size:
            return too_large()
        size = self._split_off_lone(vectors, size, &no_lone)
        for index in range(size):
            bits = vectors + index * words
            chance = chance_of(bits, words, self.chance.data())
            if index > 0 and chance > 0:
                earlier = list_remainders(vectors, index, words, deeper)
                self.watch.tick(2 * <int64_t>index * (earlier + words) + 50)
                chance *= max(0.0, 1.0 - self._union(deeper, earlier))
            total += chance
        return (1.0 - no_lone) + no_lone * total

    cdef int _split_off_lone(self, Word* vectors, int size, double* none) noexcept nogil:
        """Remove the vectors that share no bit with another; `none` gets Pr(none of them holds).

        They are independent of the rest, and each would double the recursion.
        """
        cdef int index, word, kept = 0, words = self._words
        cdef Word* seen = self._masks.data()
        cdef Word* unshared = seen + words
        cdef Word shared
        for word in range(words):
            seen[word] = shared = 0
            for index in range(size):
                shared |= seen[word] & vectors[index * words + word]
                seen[word] |= vectors[index * words + word]
            unshared[word] = ~shared
        for index in range(size):
            if within(vectors + index * words, unshared, words):
                none[0] *= 1.0 - chance_of(vectors + index * words, words, self.chance.data())
            else:
                copy_bits(vectors + kept * words, vectors + index * words, words)
                kept += 1
        return kept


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


cdef class UnionWorker(Worker):
    cdef Union union
    cdef const int[:, ::1] states
    cdef Ordering ordering
    cdef double answer

    def __init__(self, states, first_bit, chance, Ordering ordering):
        self.union, self.states, self.ordering = Union(self.watch), states, ordering
        self.union.first_bit, self.union.chance = first_bit, chance

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        self.answer = self.union.probability(
            &self.states[0, 0], self.states.shape[0], False, self.ordering
        )
        return 0


def union_of(states, first_bit, chance, ordering):
    """Return Pr(X >= some row of `states`). Raises OverflowError past VECTOR_LIMIT vectors."""
    cdef Team team = Team(UnionWorker, (states, first_bit, chance, ordering))
    team.run(1)
    return (<UnionWorker>team.workers[0]).answer
