# Crossover and mutation. Either may break the stock or a site rule, so a repair follows them.
#
# Needs nothing from its siblings.

cimport cython
from libc.math cimport fabs, log1p
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from ..common.kernel cimport Watch
from ..common.rng cimport Rng, below, exponential, next_word, uniform
from ..plant.kernel cimport DesignArrays, Plant, supply

import numpy as np


def tournaments(int size, Py_ssize_t pairs, Rng rng):
    """Return two rows of binary tournament winners. The population must be sorted best first."""
    table = np.empty((2, pairs), dtype=np.int64)
    cdef int64_t[:, ::1] parents = table
    cdef Py_ssize_t pair, side
    cdef int first
    for side in range(2):
        for pair in range(pairs):
            first = below(&rng, size)
            parents[side, pair] = min(first, below(&rng, size))
    return table


def crossed(
    Plant plant, const int64_t[:, :, ::1] supplier, const int64_t[:, :, ::1] count,
    const int64_t[:, ::1] parents, double chance, Rng rng,
):
    """Return two children for each column of `parents`, by uniform crossover of stations."""
    cdef Py_ssize_t pair, side, child, parent, pairs = parents.shape[1]
    cdef size_t size = plant.lines * plant.slots * sizeof(int64_t)
    shape = 2 * pairs, plant.lines, plant.slots
    children = np.empty(shape, np.int64), np.empty(shape, np.int64)
    cdef int64_t[:, :, ::1] suppliers = children[0], counts = children[1]
    cdef int line, first, end
    with nogil:
        for pair in range(pairs):
            for side in range(2):
                child, parent = side * pairs + pair, parents[side, pair]
                memcpy(&suppliers[child, 0, 0], &supplier[parent, 0, 0], size)
                memcpy(&counts[child, 0, 0], &count[parent, 0, 0], size)
            for line in range(plant.lines if uniform(&rng) < chance else 0):
                first = 0
                for end in plant.section_ends:
                    cross_part(
                        plant, &suppliers[pair, line, first], &counts[pair, line, first],
                        end - first, pairs * plant.lines * plant.slots, &rng,
                    )
                    first = end
    return children


cdef void cross_part(
    Plant plant, int64_t* supplier, int64_t* count, int processes, Py_ssize_t sibling, Rng* rng
) noexcept nogil:
    """Swap random stations with the other child's part, which lies `sibling` elements on.

    If either part is not built, the parts are swapped whole or not at all.
    """
    cdef bint whole = count[0] == 0 or count[sibling] == 0
    cdef uint64_t coins = next_word(rng)
    cdef int64_t mask, change
    cdef int process, layer, slot
    for process in range(processes):
        mask = -<int64_t>(coins & 1)  # a branch here would be mispredicted half the time
        for layer in range(plant.mixing):
            slot = layer * plant.processes + process
            change = (supplier[slot] ^ supplier[sibling + slot]) & mask
            supplier[slot] ^= change
            supplier[sibling + slot] ^= change
            change = (count[slot] ^ count[sibling + slot]) & mask
            count[slot] ^= change
            count[sibling + slot] ^= change
        if not whole:
            coins = next_word(rng) if process % 64 == 63 else coins >> 1


@cython.final
cdef class Mutation:
    cdef Plant plant
    cdef DesignArrays design      # its ledger says what stock is left
    cdef Rng rng

    def __init__(self, Plant plant):
        self.plant, self.design = plant, DesignArrays(plant, Watch())

    def apply(self, int64_t[:, :, ::1] supplier, int64_t[:, :, ::1] count, double chance, Rng seed):
        """Mutate designs in place. Each station of a built line changes with this probability."""
        cdef int processes = self.plant.processes, stations = self.plant.lines * processes
        cdef double rate = fabs(log1p(-chance)), hit
        cdef Py_ssize_t item
        self.rng = seed
        with nogil:
            for item in range(supplier.shape[0]):
                hit = exponential(&self.rng) / rate  # its integer part is geometric
                if not hit < stations:
                    continue
                self.design.take(&supplier[item, 0, 0], &count[item, 0, 0])
                self.design.book()
                while hit < stations:
                    self.change(<int>hit // processes, <int>hit % processes)
                    hit = <int>hit + 1 + exponential(&self.rng) / rate
                self.design.give(&supplier[item, 0, 0], &count[item, 0, 0])

    cdef void change(self, int line, int process) noexcept nogil:
        """Give a station another supplier, and a random count within that supplier's stock."""
        cdef int place = line * self.plant.slots + process, first = self.plant.first_offer[process]
        cdef int choices = self.plant.first_offer[process + 1] - first
        cdef int other = self.design.offer[place] - first + 1 + below(&self.rng, choices - 1)
        if self.design.count[place] == 0:
            return
        if self.plant.mixing > 1:
            self.remix(line, place, first + below(&self.rng, choices))
        else:
            self.draw(line, place, first + other % choices)

    cdef void remix(self, int line, int first_place, int offer) noexcept nogil:
        """Mutate one slot of a station that may mix suppliers: a slot in use, or the first free.

        The slot gets this offer with a random count. A free slot may instead get one machine,
        either extra or taken from the first slot, and a slot of a mixed station may instead be
        emptied.
        """
        cdef int layer, remaining, used = 0, way = below(&self.rng, 3)
        for layer in range(self.plant.mixing):
            used += self.design.count[first_place + layer * self.plant.processes] > 0
        layer = below(&self.rng, min(used + 1, self.plant.mixing))
        cdef int place = first_place + layer * self.plant.processes
        if layer == used and way > 0:
            self.put(line, place, offer, 1)
            remaining = self.design.count[first_place] - (way == 1)
            self.put(line, first_place, self.design.offer[first_place], remaining)
        elif layer < used and used > 1 and way == 0:
            self.put(line, place, offer, 0)
        else:
            self.draw(line, place, offer)

    cdef void draw(self, int line, int place, int offer) noexcept nogil:
        self.put(line, place, offer, 0)
        cdef int left = supply(self.design.ledger, line, offer)
        left = min(left, self.plant.offers[offer].most_machines)
        self.put(line, place, offer, 1 + below(&self.rng, left))

    cdef void put(self, int line, int place, int offer, int count) noexcept nogil:
        self.design.ledger.book(line, self.design.offer[place], self.design.count[place], -1)
        self.design.offer[place], self.design.count[place] = offer, count
        self.design.ledger.book(line, offer, count, 1)
