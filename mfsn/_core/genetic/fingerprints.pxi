# Tells new designs from known ones, by a hash of 64 bits.
#
# Needs nothing from its siblings.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from ..common.rng cimport scrambled
from ..plant.kernel cimport Plant

import numpy as np


def fingerprints(Plant plant, const int64_t[:, :, ::1] supplier, const int64_t[:, :, ::1] count):
    """Hash each design to a non-zero key. Only the order of installed parts affects it."""
    hashes = np.empty(supplier.shape[0], dtype=np.uint64)
    cdef uint64_t[::1] keys = hashes
    cdef uint64_t slot, key, whole, start
    cdef Py_ssize_t design
    cdef int line, layer, first, end
    with nogil:
        for design in range(supplier.shape[0]):
            whole = 0
            for line in range(plant.lines):
                first = 0
                for end in plant.section_ends:
                    key = line + 1 if line < plant.installed_lines else 0
                    for layer in range(plant.mixing):
                        start = layer * plant.processes
                        for slot in range(start + first, start + end):
                            key += scrambled(
                                slot << 40 | supplier[design, line, slot] << 20
                                | count[design, line, slot]
                            )
                    whole += scrambled(key)
                    first = end
            keys[design] = whole or 1
    return hashes


def first_new(const uint64_t[::1] keys, const uint64_t[::1] known, uint64_t[::1] recent, int size):
    """Return the indices of up to `size` distinct keys that are neither known nor recent.

    `recent` is a hash table, in which each returned key overwrites the entry that it maps to.
    """
    places = np.empty(size, dtype=np.int64)
    cdef int64_t[::1] place = places
    cdef vector[uint64_t] seen = vector[uint64_t](2 * (known.shape[0] + size) + 1)
    cdef Py_ssize_t index, found = 0
    cdef uint64_t* entry
    with nogil:
        for index in range(known.shape[0]):
            insert_key(seen, known[index])
        for index in range(keys.shape[0]):
            if found == size:
                break
            entry = &recent[<uint32_t>keys[index] * <uint64_t>recent.shape[0] >> 32]
            if entry[0] != keys[index] and insert_key(seen, keys[index]):
                entry[0], place[found] = keys[index], index
                found += 1
    return places[:found]


cdef bint insert_key(vector[uint64_t]& table, uint64_t key) noexcept nogil:
    """Insert a key into a hash table that is never full. Return False if it was there already."""
    cdef size_t entry = (key >> 32) * table.size() >> 32
    while table[entry] != 0:
        if table[entry] == key:
            return False
        entry = entry + 1 if entry + 1 < table.size() else 0
    table[entry] = key
    return True
