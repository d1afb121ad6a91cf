# Improves an order of components by sifting (Rudell 1993), for unions on which the first one fails.
#
# What is sifted is the diagram of the vectors as a plain set. It has no more nodes than their trie,
# so it can be built in any order, and its size predicts the work of the union's own diagram well.
#
# Needs hash_node from nodes.pxi; States, state_at, states_of from states.pxi.

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcmp, memcpy
from libcpp.vector cimport vector

from ..common.kernel cimport Watch

cdef enum:
    MOST_SET_ENTRIES = 1 << 25  # 128 MB

cdef double MOST_GROWTH = 1.3   # a component moves on until the size has grown by this factor


cdef struct Layer:
    # The nodes of one level. A child is a node of the next layer, and node 0 is the empty set.
    int component
    int arity
    vector[int] children


@cython.final
cdef class SetDiagram:
    cdef Watch watch
    cdef vector[Layer] layers
    cdef int64_t size           # the nodes of all layers
    cdef int64_t _work_left
    cdef vector[int] _table
    cdef vector[int] _lower
    cdef vector[int] _numbers

    def __init__(self, Watch watch):
        self.watch = watch

    cdef bint build(
        self, const States* states, const int* first_bit, const vector[int]& order
    ) except -1 nogil:
        """Make the trie, and merge its equal nodes. Returns False if it does not fit in memory."""
        cdef vector[int] node_of = vector[int](states.size, 1)
        cdef int64_t row, nodes = 2, entries = 0
        cdef size_t level, entry
        cdef Layer* layer
        cdef int* child
        self.layers.resize(order.size())
        for level in range(order.size()):
            layer = &self.layers[level]
            layer.component = order[level]
            layer.arity = states_of(first_bit, order[level])
            entries += nodes * layer.arity
            if entries > MOST_SET_ENTRIES:
                return False
            layer.children.assign(nodes * layer.arity, 0)
            nodes = 1
            for row in range(states.size):
                child = &layer.children[node_of[row] * layer.arity]
                child += state_at(states, row, layer.component)
                if not child[0]:
                    child[0], nodes = nodes, nodes + 1
                node_of[row] = child[0]
            self.watch.tick(4 * states.size)
        self._numbers.assign(nodes, 1)
        self._numbers[0], self.size = 0, 0
        for level in range(order.size(), 0, -1):
            layer = &self.layers[level - 1]
            for entry in range(layer.children.size()):
                layer.children[entry] = self._numbers[layer.children[entry]]
            self.size += self._merge_equal(layer.children, layer.arity)
        return True

    cdef int sift(self, int64_t work) except -1 nogil:
        """Move each component in turn to its best level, for about so many nanoseconds at most."""
        cdef vector[int] components
        cdef size_t level
        cdef int component
        self._work_left = work
        self.write_order(components)
        for component in components:
            level = 0
            while self.layers[level].component != component:
                level += 1
            self._place(self._place(level, 1), -1)
        return 0

    cdef int write_order(self, vector[int]& order) except -1 nogil:
        cdef size_t level
        order.clear()
        for level in range(self.layers.size()):
            order.push_back(self.layers[level].component)
        return 0

    cdef int _place(self, int level, int step) except -1 nogil:
        """Try the levels on one side for a component, leave it at the best, and return that."""
        cdef int best = level
        cdef int64_t least = self.size
        while 0 <= level + step < <int>self.layers.size() and self.size <= MOST_GROWTH * least:
            if self._work_left < 0 or not self._swap(min(level, level + step)):
                break
            level += step
            if self.size < least:
                best, least = level, self.size
        while level != best and self._swap(min(level, level - step)):
            level -= step
        return level

    cdef bint _swap(self, int level) except -1 nogil:
        """Exchange a level with the next. Its nodes keep their numbers, so no others change."""
        cdef Layer* upper = &self.layers[level]
        cdef Layer* lower = &self.layers[level + 1]
        cdef size_t node, one, other, first = upper.arity, second = lower.arity
        cdef size_t nodes = upper.children.size() // first
        cdef const int* below
        if nodes * first * second > MOST_SET_ENTRIES // 4:
            return False
        self._lower.resize(nodes * first * second)
        for node in range(nodes):
            for one in range(first):
                below = &lower.children[upper.children[node * first + one] * second]
                for other in range(second):
                    self._lower[(node * second + other) * first + one] = below[other]
        self._work_left -= 100 + 4 * self._lower.size()
        self.size -= lower.children.size() // second
        self.size += self._merge_equal(self._lower, first)
        lower.children.swap(self._lower)
        upper.children.swap(self._numbers)
        upper.component, lower.component = lower.component, upper.component
        upper.arity, lower.arity = second, first
        return True

    cdef int64_t _merge_equal(self, vector[int]& children, size_t arity) except -1 nogil:
        """Keep each distinct node once, set `_numbers` to their new ones, and return how many."""
        cdef size_t node, place, kept = 0, nodes = children.size() // arity
        cdef size_t length = arity * sizeof(int)
        cdef int shift = 62 - highest_bit(nodes)
        cdef int* data = children.data()
        self._table.assign(<size_t>1 << (64 - shift), -1)
        self._numbers.resize(nodes)
        for node in range(nodes):
            place = hash_node(0, data + node * arity, arity) >> shift
            while self._table[place] >= 0 and memcmp(
                data + self._table[place] * arity, data + node * arity, length
            ):
                place = (place + 1) & (self._table.size() - 1)
            if self._table[place] < 0:
                if kept < node:
                    memcpy(data + kept * arity, data + node * arity, length)
                self._table[place], kept = kept, kept + 1
            self._numbers[node] = self._table[place]
        children.resize(kept * arity)
        self.watch.tick(100 + 4 * nodes * arity)
        return kept
