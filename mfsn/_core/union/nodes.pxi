# The nodes of a reduced, ordered, multi-valued decision diagram, and the OR of two of them.
#
# Equal nodes are made once, and the results of OR are cached. All functions here are monotone: a
# higher state never turns a union from true to false.
#
# Needs nothing from its siblings.

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Watch, too_large

cdef enum:
    NEVER_MET, ALWAYS_MET   # the two terminal nodes

cdef enum:
    # With the two tables and the nodes' probabilities, a full pool takes 1 GB.
    MOST_POOL = 1 << 26
    MOST_CACHED = 1 << 23
    FIRST_TABLE = 1 << 10
    OUT_OF_STEPS = -2

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL


cdef struct CachedOr:
    int one
    int other
    int result


@cython.final
cdef class NodeStore:
    # A node is its place in `pool`, which holds its level and then a child for each state.
    cdef Watch watch
    cdef vector[int] pool
    cdef vector[int] arity          # the number of states at each level
    cdef vector[int] children       # a stack, on which the children of a new node are collected
    cdef int64_t steps              # the work so far
    cdef int64_t most_steps         # past this, `either` gives up and returns OUT_OF_STEPS
    cdef size_t used                # entries of `pool`
    cdef size_t _nodes
    cdef vector[int] _unique        # the nodes by hash, with open addressing; 0 is free
    cdef int _unique_shift
    cdef vector[CachedOr] _cache    # a new entry overwrites the old one in its place
    cdef int _cache_shift
    cdef int64_t _next_growth       # the steps at which the cache grows

    cdef int clear(self) except -1 nogil:
        """Start again, for the levels of `arity`."""
        cdef size_t stack = 0
        cdef int states
        for states in self.arity:
            stack += 2 * states
        self.children.resize(stack + 1)
        self.pool.assign(4 * FIRST_TABLE + stack, self.arity.size())
        self._unique.assign(FIRST_TABLE, 0)
        self._cache.assign(FIRST_TABLE, CachedOr(0, 0, 0))
        self._unique_shift = self._cache_shift = 64 - lowest_bit(FIRST_TABLE)
        self.used, self._nodes, self.steps, self._next_growth = 2, 0, 0, FIRST_TABLE
        return 0

    cdef inline int node(self, int level, const int* children) except -1 nogil:
        """Return the node with these children, which must each imply the next."""
        cdef int state, known, states = self.arity[level]
        cdef const int* pool = self.pool.data()
        if children[0] == children[states - 1]:
            return children[0]
        cdef size_t place = hash_node(level, children, states) >> self._unique_shift
        while self._unique[place]:
            known, state = self._unique[place], 0
            if pool[known] == level:
                while state < states and pool[known + 1 + state] == children[state]:
                    state += 1
                if state == states:
                    return known
            place = (place + 1) & (self._unique.size() - 1)
        if self.used + states + 1 > self.pool.size():
            if self.used + states + 1 > MOST_POOL:
                return too_large()
            self.pool.resize(min(2 * self.pool.size(), <size_t>MOST_POOL))
        self._unique[place] = known = self.used
        self.pool[known] = level
        for state in range(states):
            self.pool[known + 1 + state] = children[state]
        self.used, self._nodes = self.used + states + 1, self._nodes + 1
        if 3 * self._nodes > self._unique.size():
            self._grow_unique()
        return known

    cdef inline int either(self, int one, int other, int* stack) except -1 nogil:
        """Return the OR of two nodes. `stack` is the free part of `children`.

        OUT_OF_STEPS, as an argument, is passed on.
        """
        if one > other:
            one, other = other, one
        if one <= ALWAYS_MET or one == other:
            return other if one == NEVER_MET else one
        cdef const CachedOr* cached = &self._cache[hash_pair(one, other) >> self._cache_shift]
        if cached.one == one and cached.other == other:
            return cached.result
        return self._combine(one, other, stack)

    cdef int _combine(self, int one, int other, int* stack) except -1 nogil:
        cdef int level = min(self.pool[one], self.pool[other]), states = self.arity[level]
        cdef bint splits_one = self.pool[one] == level, splits_other = self.pool[other] == level
        cdef int state, left, right, last_left = -1, last_right = -1, child = 0
        self.steps += 1
        if self.steps >= self._next_growth and self._grow_cache():
            return OUT_OF_STEPS
        for state in range(states):
            left = self.pool[one + 1 + state] if splits_one else one
            right = self.pool[other + 1 + state] if splits_other else other
            if left != last_left or right != last_right:
                child, last_left, last_right = self.either(left, right, stack + states), left, right
                if child == OUT_OF_STEPS:
                    return child
            stack[state] = child
        child = self.node(level, stack)
        self._cache[hash_pair(one, other) >> self._cache_shift] = CachedOr(one, other, child)
        return child

    cdef bint _grow_cache(self) except -1 nogil:
        """Keep the cache about as large as the work so far. Returns whether to give up."""
        cdef vector[CachedOr] old
        cdef CachedOr entry
        if self.steps > self.most_steps:
            return True
        if <size_t>self.steps > self._cache.size() // 2 and self._cache.size() < MOST_CACHED:
            old.swap(self._cache)
            self._cache.assign(2 * old.size(), CachedOr(0, 0, 0))
            self._cache_shift -= 1
            for entry in old:
                if entry.one:
                    self._cache[hash_pair(entry.one, entry.other) >> self._cache_shift] = entry
        self._next_growth = self.steps + FIRST_TABLE // 2
        self.watch.tick(50 * FIRST_TABLE)
        return False

    cdef int _grow_unique(self) except -1 nogil:
        cdef size_t place, node = 2
        cdef int states
        self._unique.assign(2 * self._unique.size(), 0)
        self._unique_shift -= 1
        while node < self.used:
            states = self.arity[self.pool[node]]
            place = hash_node(self.pool[node], &self.pool[node + 1], states) >> self._unique_shift
            while self._unique[place]:
                place = (place + 1) & (self._unique.size() - 1)
            self._unique[place] = node
            node += states + 1
            self.watch.tick(20)
        return 0


cdef inline uint64_t hash_node(int level, const int* children, int states) noexcept nogil:
    cdef uint64_t value = level
    cdef int state
    for state in range(states):
        value = (value << 23 | value >> 41) * GOLDEN + <uint32_t>children[state]
    return value * GOLDEN


cdef inline uint64_t hash_pair(int one, int other) noexcept nogil:
    return (one * GOLDEN + other) * GOLDEN
