# The recursive sum of disjoint products, RSDP (Zuo, Tian and Huang 2007), on bitsets.
#
# In unary, Pr(X >= z_j + z_i) is Pr(X >= z_i) times the probability of the bits of z_j that z_i
# lacks, which are its remainder:
#
#     U(z_1 .. z_L) = sum over i of Pr(X >= z_i) * (1 - U(z_1 & ~z_i, ..., z_(i-1) & ~z_i))
#
# The bits act as independent events. So bits that all vectors hold are factored out, and groups of
# vectors that share no bit are independent.
#
# Needs Word, chance_of, copy_bits and more from bitset.pxi; Ordering, Sorter, Vectors from
# ordering.pxi; Indexed, RemainderFilter, copy_remainders and more from remainders.pxi; UnionCache,
# UnionFigures, UnionKey from union_cache.pxi.

cimport cython
from libc.stdint cimport INT64_MAX, int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Watch, Worker, too_large

cdef enum:
    FEW_VECTORS = 8         # up to so many, the plain recursion is quicker than index and cache
    NEAREST = 3             # neighbours that are tried before sizes are counted, for each word
    SHARED_FROM = 256       # from so many vectors on, threads share the terms of a sum
    MOST_WORDS = 1 << 27    # in the lists of one thread's recursion: 1 GB
    MOST_DEPTH = 3000       # keeps the recursion within a thread's stack


class OutOfTerms(Exception):
    """The recursion has used up `terms_left`."""


cdef struct Frame:
    vector[Word] holders    # the index of the list at this depth
    vector[Word] deeper     # the list for the next depth


@cython.final
cdef class Recursion:
    # The state of one thread. Lists of vectors are minimal, and a call may overwrite its list.
    cdef Watch watch
    cdef UnionCache cache
    cdef const double* chance
    cdef int words
    cdef int few                # up to so many vectors, the plain recursion is used
    cdef int threads
    cdef double calls           # the unions, counted as if none came from the cache
    cdef double terms           # the products Pr(X >= z), counted likewise
    cdef int64_t terms_left     # that may really be computed, where RSDP competes with the diagram
    cdef Ordering ordering
    cdef Sorter sorter
    cdef RemainderFilter filter
    cdef vector[Frame] _frames
    cdef int64_t _held          # words in all frames
    cdef size_t _stored         # unions that this thread has put into the cache
    cdef int sharers            # the threads that fill the cache at about the same rate
    cdef vector[Word] _masks
    cdef Word _gap[GAP_WORDS]

    def __init__(self, Watch watch, UnionCache cache, Ordering ordering):
        self.watch, self.cache, self.filter = watch, cache, RemainderFilter(watch)
        self.ordering, self.sorter = ordering, Sorter(watch)
        self.terms_left, self.sharers = INT64_MAX, 1

    cdef int begin(self, const double* chance, int words, int few, int threads) except -1 nogil:
        self.chance, self.words, self.few, self.threads = chance, words, few, threads
        self.filter.words, self.calls, self.terms, self._stored = words, 0.0, 0.0, 0
        self._masks.resize(2 * words + GAP_WORDS)
        return 0

    cdef double union(self, Word* vectors, int size, size_t depth) except -1 nogil:
        self.calls += 1
        if size == 1:
            self.terms += 1
            return chance_of(vectors, self.words, self.chance)
        if size <= self.few:
            return self._plainly(vectors, size, depth)
        cdef double common = self._take_common(vectors, size)
        cdef double calls = self.calls, terms = self.terms
        cdef UnionKey key = self.cache.key_of(vectors, size, self.words, self.ordering == NONE)
        cdef UnionFigures figures
        if not self.cache.find(key, &figures):
            self.sorter.arrange(Vectors(vectors, size, self.words, self.chance), self.ordering)
            self.calls = self.terms = 0.0
            figures.probability = self._by_groups(vectors, size, depth)
            figures.calls, figures.terms = self.calls, self.terms
            self.cache.store(key, figures)
            self._stored += 1
            self.cache.grow(4 * self.sharers * self._stored)
        self.calls, self.terms = calls + figures.calls, terms + figures.terms
        return common * figures.probability

    cdef double term(self, const Indexed* listed, int index, size_t depth) except -1 nogil:
        """Return the probability that one vector holds, and no earlier one."""
        cdef const Word* given = listed.vectors + <size_t>index * self.words
        cdef double chance = chance_of(given, self.words, self.chance)
        cdef size_t word, size = 0, words = self.words
        cdef Word* deeper
        cdef Word minimal
        self.terms += 1
        if index == 0 or chance == 0:
            return chance
        if listed.size <= 64:
            deeper = self._room(depth, index)
            minimal = self.filter.minimal_of_few(listed, index, given)
            size = copy_remainders(listed.vectors, minimal, given, words, deeper)
            self.watch.tick(50 + 10 * size * words)
        else:
            if not self.filter.from_the_back(listed, index, given, NEAREST * words):
                self.filter.by_size(listed, given)
            for word in range(self.filter.kept.size()):
                if self.filter.kept[word]:
                    deeper = self._room(depth, size + 64)
                    size += copy_remainders(
                        listed.vectors + 64 * word * words, self.filter.kept[word], given, words,
                        deeper + size * words,
                    )
            deeper = self._room(depth, size)
        return chance * max(0.0, 1.0 - self.union(deeper, size, depth + 1))

    cdef inline Word* _room(self, size_t depth, size_t size) except NULL nogil:
        """Return the list for the next depth, with room for so many vectors."""
        if depth >= self._frames.size():
            self._frames.resize(depth + 1)
        cdef vector[Word]* deeper = &self._frames[depth].deeper
        if deeper.size() < size * self.words:
            self._held += 2 * size * self.words - deeper.size()
            if self._held > MOST_WORDS or depth > MOST_DEPTH:
                too_large()
            deeper.resize(2 * size * self.words)
        return deeper.data()

    cdef double _plainly(self, Word* vectors, int size, size_t depth) except -1 nogil:
        cdef int index, earlier, words = self.words
        cdef Word* deeper = self._room(depth, size)
        cdef double chance, total = 0.0, no_lone = 1.0
        size = self._take_lone(vectors, size, &no_lone)
        self.terms += size
        for index in range(size):
            chance = chance_of(vectors + index * words, words, self.chance)
            if index > 0 and chance > 0:
                earlier = list_remainders(vectors, index, words, deeper)
                self.watch.tick(2 * <int64_t>index * (earlier + words) + 50)
                chance *= max(0.0, 1.0 - self.union(deeper, earlier, depth + 1))
            total += chance
        return (1.0 - no_lone) + no_lone * total

    cdef double _by_groups(self, Word* vectors, int size, size_t depth) except -1 nogil:
        cdef double none = 1.0
        cdef int group, left = self._take_lone(vectors, size, &none)
        cdef Word* deeper = self._room(depth, 1)
        while left:
            group = self._find_group(vectors, left)
            if group == size:
                return self._sum_terms(Indexed(vectors, size, NULL, NULL), depth)
            deeper = self._room(depth, group)
            left = self._take_group(vectors, left, deeper)
            none *= max(0.0, 1.0 - self.union(deeper, group, depth + 1))
        return 1.0 - none

    cdef double _sum_terms(self, Indexed listed, size_t depth) except -1 nogil:
        cdef vector[double] shared
        cdef double term, before, total = 0.0, lost = 0.0
        cdef int index
        self.terms_left -= listed.size
        if self.terms_left < 0:
            with gil:
                raise OutOfTerms
        index_bits(&listed, self.words, self._frames[depth].holders)
        if self.threads > 1 and listed.size >= SHARED_FROM:
            shared.resize(listed.size)
            self._share_terms(&listed, shared.data())
        for index in range(listed.size):  # Kahan's summation, since there may be a million terms
            term = (self.term(&listed, index, depth) if shared.empty() else shared[index]) - lost
            before, total = total, total + term
            lost = (total - before) - term
        return total

    cdef int _share_terms(self, const Indexed* listed, double* terms) except -1 with gil:
        cdef Team team = Team(TermWorker, (self,), self.threads, listed.size, self.watch.queue.poll)
        cdef TermWorker worker
        for worker in team.workers:
            worker.listed, worker.terms = listed, terms
        team.run(listed.size)
        for worker in team.workers:
            self.calls += worker.recursion.calls
            self.terms += worker.recursion.terms
        return 0

    cdef inline double _take_common(self, Word* vectors, int size) noexcept nogil:
        """Remove the bits that every vector holds, and return their probability."""
        cdef size_t index, word, words = self.words
        cdef Word common
        for word in range(words):
            common = ~<Word>0
            for index in range(<size_t>size):
                common &= vectors[index * words + word]
            self._masks[word] = common
            for index in range(<size_t>size if common else 0):
                vectors[index * words + word] ^= common
        return chance_of(self._masks.data(), words, self.chance)

    cdef int _take_lone(self, Word* vectors, int size, double* none) noexcept nogil:
        """Remove the vectors that share no bit with another, and return how many are left.

        `none` is multiplied by the probability that none of those holds.
        """
        cdef size_t index, word, kept = 0, words = self.words
        cdef Word* unshared = self._masks.data()
        cdef Word seen, shared
        for word in range(words):
            seen = shared = 0
            for index in range(<size_t>size):
                shared |= seen & vectors[index * words + word]
                seen |= vectors[index * words + word]
            unshared[word] = ~shared
        for index in range(<size_t>size):
            if within(vectors + index * words, unshared, words):
                none[0] *= 1.0 - chance_of(vectors + index * words, words, self.chance)
            else:
                copy_bits(vectors + kept * words, vectors + index * words, words)
                kept += 1
        self.terms += size - kept
        return kept

    cdef int _find_group(self, const Word* vectors, int size) except -1 nogil:
        """Count the vectors linked to the first by shared bits, which are left in `_masks`."""
        cdef size_t index, word, words = self.words
        cdef Word* group = self._masks.data()
        cdef int linked = 0, before = -1
        copy_bits(group, vectors, words)
        while before < linked < size:
            before, linked = linked, 0
            for index in range(<size_t>size):
                if overlap(vectors + index * words, group, words):
                    linked += 1
                    for word in range(words):
                        group[word] |= vectors[index * words + word]
            self.watch.tick(2 * size * words)
        return linked

    cdef int _take_group(self, Word* vectors, int size, Word* group) noexcept nogil:
        """Move the group that has been found out of the list, and return how many are left."""
        cdef size_t index, left = 0, words = self.words
        for index in range(<size_t>size):
            if overlap(vectors + index * words, self._masks.data(), words):
                copy_bits(group + (index - left) * words, vectors + index * words, words)
            else:
                copy_bits(vectors + left * words, vectors + index * words, words)
                left += 1
        return left


cdef class TermWorker(Worker):
    cdef Recursion recursion
    cdef const Indexed* listed
    cdef double* terms

    def __init__(self, Recursion caller):
        self.recursion = Recursion(self.watch, caller.cache, caller.ordering)
        self.recursion.begin(caller.chance, caller.words, caller.few, 1)
        self.recursion.sharers = caller.threads

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        self.terms[item] = self.recursion.term(self.listed, item, 0)
        return 0
