# A canonical order for interchangeable lines: equal lines are adjacent, and unbuilt lines last.
#
# Needs Plant from plant.pxi.

from libc.stdint cimport int64_t
from libc.string cimport memcmp, memcpy
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector


cdef struct LineKey:
    int64_t machines
    const int64_t* supplier
    const int64_t* count
    size_t size             # the size of each of the two arrays, in bytes


cdef bint comes_first(const LineKey& one, const LineKey& other) noexcept nogil:
    if one.machines != other.machines or one.machines == 0:
        return one.machines > other.machines
    cdef int order = memcmp(one.supplier, other.supplier, one.size)
    return (order or memcmp(one.count, other.count, one.size)) < 0


def sort_lines(Plant plant, int64_t[:, :, ::1] supplier, int64_t[:, :, ::1] count):
    """Sort the lines of designs in place. Lines with installed machines do not move."""
    cdef vector[int64_t] old_supplier = vector[int64_t](plant.lines * plant.slots)
    cdef vector[int64_t] old_count = old_supplier
    cdef vector[int] places = [line for line in range(plant.lines) if is_new(plant, line)]
    cdef vector[LineKey] keys = vector[LineKey](places.size())
    cdef size_t index, size = plant.slots * sizeof(int64_t)
    cdef Py_ssize_t design, slot
    cdef int place
    with nogil:
        for design in range(supplier.shape[0]):
            memcpy(old_supplier.data(), &supplier[design, 0, 0], plant.lines * size)
            memcpy(old_count.data(), &count[design, 0, 0], plant.lines * size)
            for index in range(places.size()):
                place = places[index]
                keys[index] = LineKey(
                    0, &old_supplier[place * plant.slots], &old_count[place * plant.slots], size
                )
                for slot in range(plant.slots):
                    keys[index].machines += count[design, place, slot]
            sort(keys.begin(), keys.end(), comes_first)
            for index in range(places.size()):
                memcpy(&supplier[design, places[index], 0], keys[index].supplier, size)
                memcpy(&count[design, places[index], 0], keys[index].count, size)
