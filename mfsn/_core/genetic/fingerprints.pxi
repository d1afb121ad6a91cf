# Tells new designs from known ones, by a hash of 64 bits.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from ..common.rng cimport scrambled
from ..plant.kernel cimport Plant

import numpy as np


def fingerprints(Plant plant, const int64_t[:, :, ::1] supplier, const int64_t[:, :, ::1] count):
    """The order of lines counts only for installed ones. No fingerprint is 0."""
    hashes = np.empty(supplier.shape[0], dtype=np.uint64)
    cdef uint64_t[::1] keys = hashes
    cdef uint64_t slot, key, whole
    cdef Py_ssize_t design
    cdef int line
    with nogil:
        for design in range(supplier.shape[0]):
            whole = 0
            for line in range(plant.lines):
                key = line + 1 if line < plant.installed_lines else 0
                for slot in range(<uint64_t>plant.slots):
                    key += scrambled(
                        slot << 40 | supplier[design, line, slot] << 20 | count[design, line, slot]
                    )
                whole += scrambled(key)
            keys[design] = whole or 1
    return hashes


def first_new(const uint64_t[::1] keys, const uint64_t[::1] known, uint64_t[::1] recent, int size):
    """The places of up to `size` keys that differ from each other, the known and the recent ones.

    `recent` is a table in which each of them overwrites whichever shares its slot.
    """
    places = np.empty(size, dtype=np.int64)
    cdef int64_t[::1] place = places
    cdef vector[uint64_t] seen = vector[uint64_t](2 * (known.shape[0] + size) + 1)
    cdef Py_ssize_t index, found = 0
    cdef uint64_t* slot
    with nogil:
        for index in range(known.shape[0]):
            enter(seen, known[index])
        for index in range(keys.shape[0]):
            if found == size:
                break
            slot = &recent[<uint32_t>keys[index] * <uint64_t>recent.shape[0] >> 32]
            if slot[0] != keys[index] and enter(seen, keys[index]):
                slot[0], place[found] = keys[index], index
                found += 1
    return places[:found]


cdef bint enter(vector[uint64_t]& table, uint64_t key) noexcept nogil:
    """Into a hash table that is never full. False if it was there."""
    cdef size_t slot = (key >> 32) * table.size() >> 32
    while table[slot] != 0:
        if table[slot] == key:
            return False
        slot = slot + 1 if slot + 1 < table.size() else 0
    table[slot] = key
    return True
