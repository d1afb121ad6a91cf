# Repairs a design so that it obeys the stock and the site rules, with few changes.
#
# Needs DesignArrays from design.pxi; Ledger, unrated from ledger.pxi; normalise_line from
# mixed_station.pxi; Plant from plant.pxi.

cimport cython
from libc.math cimport ceil
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker
from ..common.rng cimport Rng, below

cdef enum:
    # After this many changes in a row that do not reduce the excess over the limits, a line is
    # closed. If no line may close, the repair gives up after this many for each offer and line.
    TRIES = 20


@cython.final
cdef class Repairer(Worker):
    cdef int64_t[:, :, ::1] suppliers
    cdef int64_t[:, :, ::1] counts
    cdef const double[:, ::1] elsewhere
    cdef Plant plant
    cdef DesignArrays design  # its ledger holds the lines that are built
    cdef Ledger ledger
    cdef Rng rng
    # If the kinds of line are limited, one representative line is repaired for each kind, and is
    # copied to the others at the end.
    cdef vector[int] built    # the representatives, in the order in which they get stock
    cdef vector[int] model    # each line's representative, or -1 if the line is not built
    cdef vector[int] copies   # the number of lines in each representative's kind
    cdef vector[int] spare    # each process's stock, less one for each station to be equipped

    def __init__(self, Plant plant, supplier, count, uint64_t seed, elsewhere):
        self.plant, self.suppliers, self.counts, self.rng = plant, supplier, count, seed
        self.design = DesignArrays(plant, self.watch)
        self.ledger, self.elsewhere = self.design.ledger, elsewhere

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        cdef int line, process, slot, model, machines
        cdef size_t limit
        for limit in range(self.plant.limits.size()):
            self.ledger.used_elsewhere[limit] = self.elsewhere[item, limit]
        self.ledger.purchase_elsewhere = self.elsewhere[item, self.plant.limits.size()]
        self.design.take(&self.suppliers[item, 0, 0], &self.counts[item, 0, 0])
        self.choose_lines()
        if self.plant.kinds < self.plant.lines:
            self.merge_kinds()
        self.ledger.clear()
        for process in range(self.plant.processes):
            self.share_stock(process)
        self.book()
        self.meet_limits()
        for line in self.built:
            normalise_line(self.plant, self.offer(line), self.count(line))
        for line in range(self.plant.lines):
            model = self.model[line]
            for slot in range(self.plant.slots):
                machines = self.count(model)[slot] if model >= 0 else 0
                self.counts[item, line, slot] = machines
                self.suppliers[item, line, slot] = (
                    self.offer(model)[slot] - self.plant.first_offer_at[slot] if machines else 0
                )
        return self.watch.tick(100 * self.design.count.size())

    cdef void book(self) noexcept nogil:
        cdef int line
        self.ledger.clear()
        for line in self.built:
            self.ledger.book_line(
                unrated(line, self.offer(line), self.count(line)), self.copies[line]
            )

    cdef inline int* offer(self, int line) noexcept nogil:
        return &self.design.offer[line * self.plant.slots]

    cdef inline int* count(self, int line) noexcept nogil:
        return &self.design.count[line * self.plant.slots]

    cdef bint needs_stock(self, int line, int process) noexcept nogil:
        """Return whether a station has no installed machines."""
        cdef int offer
        for offer in range(self.plant.first_offer[process], self.plant.first_offer[process + 1]):
            if installed_at(self.plant, line, offer):
                return False
        return True

    cdef int choose_lines(self) except -1 nogil:
        """Keep the built lines that the stock can equip, and open more if there are too few."""
        cdef const int* first = self.plant.first_offer.data()
        cdef int line, process, offer, place
        self.spare.assign(self.plant.processes, 0)
        for process in range(self.plant.processes):
            for offer in range(first[process], first[process + 1]):
                self.spare[process] += min(self.plant.offers[offer].stock, self.plant.lines)
        self.built.clear()
        self.model.assign(self.plant.lines, -1)
        self.copies.assign(self.plant.lines, 1)
        for line in range(self.plant.lines):
            if self.count(line)[0] > 0:
                self.open(line)
        for line in range(self.plant.lines):
            if <int>self.built.size() < self.plant.min_lines and self.model[line] < 0:
                self.open(line)
        for line in range(1, <int>self.built.size()):
            place = below(&self.rng, line + 1)
            self.built[line], self.built[place] = self.built[place], self.built[line]
        return 0

    cdef bint open(self, int line) except -1 nogil:
        cdef int process
        for process in range(self.plant.processes):
            if self.spare[process] == 0 and self.needs_stock(line, process):
                return False
        for process in range(self.plant.processes):
            self.spare[process] -= self.needs_stock(line, process)
            self.count(line)[process] = max(1, self.count(line)[process])
        self.built.push_back(line)
        self.model[line] = line
        return True

    cdef int merge_kinds(self) except -1 nogil:
        """Group equal lines into kinds, and merge the most similar while there are too many."""
        cdef vector[int] distinct
        cdef int line, known
        for line in self.built:
            for known in distinct:
                if self.design.alike(line, known):
                    self.model[line] = known
                    self.copies[known] += 1
                    break
            else:
                distinct.push_back(line)
        self.built.clear()
        for line in distinct:
            self.built.push_back(line)
            if <int>self.built.size() > self.plant.kinds:
                self.merge_nearest()
        return 0

    cdef int merge_nearest(self) except -1 nogil:
        """Merge the two kinds that differ in the fewest slots.

        The survivor is drawn at random, so that a change to one line can spread to its whole kind.
        """
        cdef int one, other, slot, apart, least = self.plant.slots + 1, kept = 0, removed = 0
        for one in range(<int>self.built.size()):
            for other in range(one):
                apart = 0
                for slot in range(self.plant.slots):
                    apart += self.differ(self.built[one], self.built[other], slot)
                if apart < least:
                    least, kept, removed = apart, one, other
        if below(&self.rng, 2):
            kept, removed = removed, kept
        for one in range(self.plant.lines):
            if self.model[one] == self.built[removed]:
                self.model[one] = self.built[kept]
        self.copies[self.built[kept]] += self.copies[self.built[removed]]
        self.built.erase(self.built.begin() + removed)
        return 0

    cdef inline bint differ(self, int one, int other, int slot) noexcept nogil:
        return (
            self.offer(one)[slot] != self.offer(other)[slot]
            or self.count(one)[slot] != self.count(other)[slot]
        )

    cdef void share_stock(self, int process) noexcept nogil:
        """Give every station of a process one machine before any gets more.

        Stations with no installed machines are served first, since they depend on the stock.
        """
        cdef int line, offer, turn
        if self.plant.mixing > 1:
            for line in self.built:
                self.fit_to_room(line, process)
        for turn in range(2):
            for line in self.built:
                if self.needs_stock(line, process) != turn:
                    self.offer(line)[process] = offer = self.pick_offer(line, process)
                    self.ledger.book(line, offer, 1, self.copies[line])
        for line in self.built:
            offer = self.offer(line)[process]
            self.ledger.book(line, offer, 1, -self.copies[line])
            self.count(line)[process] = max(1, self.capped(line, offer, self.count(line)[process]))
            self.ledger.book(line, offer, self.count(line)[process], self.copies[line])
        if self.plant.mixing > 1:
            for line in self.built:
                self.serve_other_slots(line, process)

    cdef inline int random_slot(self, int line, int process) noexcept nogil:
        """Draw a slot of a station. If it is empty, return the station's first slot instead."""
        cdef int slot = process
        if self.plant.mixing > 1:
            slot += self.plant.processes * below(&self.rng, self.plant.mixing)
        return slot if self.count(line)[slot] else process

    cdef void fit_to_room(self, int line, int process) noexcept nogil:
        """Fit a mixed station to its room, and let any of its suppliers be served first."""
        cdef int* offer = self.offer(line)
        cdef int* count = self.count(line)
        cdef int layer, slot, room = self.plant.offers[offer[process]].room
        cdef double share = room / <double>max(room, machines_at(self.plant, count, process))
        slot = self.random_slot(line, process)
        offer[slot], offer[process] = offer[process], offer[slot]
        count[slot], count[process] = count[process], count[slot]
        for layer in range(self.plant.mixing):
            slot = layer * self.plant.processes + process
            count[slot] = <int>ceil(count[slot] * share)

    cdef void serve_other_slots(self, int line, int process) noexcept nogil:
        cdef int* offer = self.offer(line)
        cdef int* count = self.count(line)
        cdef int layer, slot, room = self.plant.offers[offer[process]].room - count[process]
        for layer in range(1, self.plant.mixing):
            slot = layer * self.plant.processes + process
            if offer[slot] == offer[process]:
                count[slot] = 0
            count[slot] = self.capped(line, offer[slot], min(count[slot], room))
            self.ledger.book(line, offer[slot], count[slot], self.copies[line])
            room -= count[slot]

    cdef int pick_offer(self, int line, int process) noexcept nogil:
        """Return the station's offer if a machine of it is available, or else another offer."""
        cdef int offer = self.offer(line)[process], first = self.plant.first_offer[process]
        cdef int _, choices = self.plant.first_offer[process + 1] - first
        if not self.capped(line, offer, 1):
            offer = first + below(&self.rng, choices)
            for _ in range(choices):
                if not self.capped(line, offer, 1):
                    offer = first + (offer - first + 1) % choices
        return offer

    cdef inline int capped(self, int line, int offer, int count) noexcept nogil:
        cdef int most = supply(self.ledger, line, offer) // self.copies[line]
        return min(count, most, self.plant.offers[offer].room)

    cdef int meet_limits(self) except -1 nogil:
        """Remove machines and try other suppliers. Close lines once that stops helping."""
        cdef int64_t idle = 0, patience = TRIES * (self.plant.offers.size() + self.built.size())
        cdef int line, place
        while self.ledger.over_limits() > 0 and idle < patience:
            place = below(&self.rng, self.built.size())
            line = self.built[place]
            idle = 0 if self.reduce_use(line, below(&self.rng, self.plant.processes)) else idle + 1
            if idle > TRIES and self.ledger.built > self.plant.min_lines:
                self.close_line(place)
                idle = 0
            self.watch.tick(50)
        return 0

    cdef int close_line(self, int place) except -1 nogil:
        """Close one line of a kind. The kind's representative is the last to close."""
        cdef int other, line = self.built[place], removed = line
        for other in range(self.plant.lines):
            if self.model[other] == line and other != line:
                removed = other
        self.ledger.book_line(unrated(line, self.offer(line), self.count(line)), -1)
        self.model[removed] = -1
        self.copies[line] -= 1
        if removed == line:
            self.built.erase(self.built.begin() + place)
        return 0

    cdef bint reduce_use(self, int line, int process) noexcept nogil:
        """Try a random change to a station, and keep it if the excess over the limits falls."""
        cdef double before = self.ledger.over_limits()
        cdef int first = self.plant.first_offer[process]
        cdef int slot = self.random_slot(line, process)
        cdef int old = self.offer(line)[slot], machines = self.count(line)[slot]
        cdef int offer = old, count = machines - 1 - machines // 8, copies = self.copies[line]
        cdef bint alone = machines == machines_at(self.plant, self.count(line), process)
        self.ledger.book(line, old, machines, -copies)
        if alone and (count == 0 or below(&self.rng, 4) == 0):
            offer = first + below(&self.rng, self.plant.first_offer[process + 1] - first)
            count = self.capped(line, offer, machines)
        self.ledger.book(line, offer, count, copies)
        if (count > 0 or not alone) and self.ledger.over_limits() < before:
            self.offer(line)[slot], self.count(line)[slot] = offer, count
            normalise_line(self.plant, self.offer(line), self.count(line))
            return True
        self.ledger.book(line, offer, count, -copies)
        self.ledger.book(line, old, machines, copies)
        return False


def make_feasible(plant, supplier, count, seed, elsewhere):
    """Repair one section's designs in place. A line is built if its first station has a machine.

    `elsewhere` holds, for each design, what the other sections take of each limit, and then of
    the purchase.
    Conflicting limits, or too few kinds to share out the stock, can leave a design infeasible, so
    whoever scores it must still check.
    """
    Team(Repairer, (plant, supplier, count, seed, elsewhere)).run(len(supplier))
