# Adding or removing machines at one station of a design: the line that results, and the effect on
# the cost and the constraints.
#
# Needs cost_of from cost.pxi; DesignArrays from design.pxi; fill_rates from flow.pxi; Ledger from
# ledger.pxi; normalise_line from mixed_station.pxi; Plant from plant.pxi.

from libc.stdint cimport int64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..common.kernel cimport Watch

import numpy as np


cdef void changed_line(
    DesignArrays design, const int64_t* change, int* offer, int* count
) noexcept nogil:
    """Write the changed line to `offer` and `count`.

    `change` holds a line, a slot, a supplier and the number of machines to add.
    """
    cdef size_t slots = design.plant.slots
    memcpy(offer, &design.offer[change[0] * slots], slots * sizeof(int))
    memcpy(count, &design.count[change[0] * slots], slots * sizeof(int))
    offer[change[1]] = design.plant.first_offer_at[change[1]] + change[2]
    count[change[1]] += change[3]
    normalise_line(design.plant, offer, count)


def change_totals(
    Plant plant, const int64_t[:, :, ::1] supplier, const int64_t[:, :, ::1] count,
    const int64_t[:, ::1] changes,
):
    """Return what each change adds to the totals of the first design.

    A change is as in `changed_line`, followed by the number of equal lines that get it. The three
    rows returned are the cost and the excesses over the stock and the room.
    """
    cdef DesignArrays design = DesignArrays(plant, Watch())
    cdef Ledger before = design.ledger, after = Ledger(plant)
    cdef vector[int] offers = vector[int](plant.slots), counts = offers
    cdef Py_ssize_t row, line
    cdef vector[double] rates = vector[double](plant.slots)
    cdef LineSlots changed = LineSlots(0, offers.data(), counts.data(), rates.data(), 1.0)
    table = np.empty((3, changes.shape[0]))
    cdef double[:, ::1] added = table
    with nogil:
        design.read(&supplier[0, 0, 0], &count[0, 0, 0])
        for row in range(changes.shape[0]):
            line = changes[row, 0]
            after.bought, after.used = before.bought, before.used
            after.sums, after._over_stock, after._misfits = before.sums, 0, 0
            changed_line(design, &changes[row, 0], offers.data(), counts.data())
            changed.position = line
            changed.line_yield = fill_rates(plant, offers.data(), rates.data())
            after.book_line(design.slots_of(line), -changes[row, 4])
            after.book_line(changed, changes[row, 4])
            added[0, row], added[1, row] = cost_of(after) - cost_of(before), after._over_stock
            added[2, row] = after._misfits
    return table
