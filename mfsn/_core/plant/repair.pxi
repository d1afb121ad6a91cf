# Makes a design keep to the site rules, with few changes. It asks the ledger what they allow.

cimport cython
from libc.math cimport ceil
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker
from ..common.rng cimport Rng, below

cdef enum:
    # After so many changes in a row that bring the limits no nearer, a line closes. If none may,
    # as many are tried for each offer and line, before the limits are given up.
    TRIES = 20


@cython.final
cdef class Repairer(Worker):
    cdef int64_t[:, :, ::1] suppliers
    cdef int64_t[:, :, ::1] counts
    cdef Plant plant
    cdef DesignArrays design          # its ledger holds the lines that are built
    cdef Ledger ledger
    cdef Rng rng
    # Where kinds are limited, one line stands for all of its kind until the end.
    cdef vector[int] built      # such lines, in the order in which they are served
    cdef vector[int] model      # for each line: the one that stands for it, or -1 if it is left out
    cdef vector[int] copies     # for each line that stands for others: how many, with itself
    cdef vector[int] spare    # for each process: the stock, less a machine for each bare station

    def __init__(self, Plant plant, supplier, count, uint64_t seed):
        self.plant, self.suppliers, self.counts, self.rng = plant, supplier, count, seed
        self.design = DesignArrays(plant, self.watch)
        self.ledger = self.design.ledger

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        cdef int line, process, slot, model, machines
        self.design.take(&self.suppliers[item, 0, 0], &self.counts[item, 0, 0])
        self.choose_lines()
        if self.plant.kinds < self.plant.lines:
            self.join_kinds()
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
            self.ledger.book_line(line, self.offer(line), self.count(line), self.copies[line])

    cdef inline int* offer(self, int line) noexcept nogil:
        return &self.design.offer[line * self.plant.slots]

    cdef inline int* count(self, int line) noexcept nogil:
        return &self.design.count[line * self.plant.slots]

    cdef bint is_bare(self, int line, int process) noexcept nogil:
        """Whether nothing is installed at a station."""
        cdef int offer
        for offer in range(self.plant.first_offer[process], self.plant.first_offer[process + 1]):
            if installed_at(self.plant, line, offer):
                return False
        return True

    cdef int choose_lines(self) except -1 nogil:
        """Those that are built and that the stock can equip, and more if there are too few."""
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
            if self.spare[process] == 0 and self.is_bare(line, process):
                return False
        for process in range(self.plant.processes):
            self.spare[process] -= self.is_bare(line, process)
            self.count(line)[process] = max(1, self.count(line)[process])
        self.built.push_back(line)
        self.model[line] = line
        return True

    cdef int join_kinds(self) except -1 nogil:
        """Equal lines become one kind. While there are too many, so do the two most alike."""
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
                self.join_nearest()
        return 0

    cdef int join_nearest(self) except -1 nogil:
        """Either may take over, so that a change to one line can spread to its whole kind."""
        cdef int one, other, slot, apart, least = self.plant.slots + 1, kept = 0, gone = 0
        for one in range(<int>self.built.size()):
            for other in range(one):
                apart = 0
                for slot in range(self.plant.slots):
                    apart += self.differ(self.built[one], self.built[other], slot)
                if apart < least:
                    least, kept, gone = apart, one, other
        if below(&self.rng, 2):
            kept, gone = gone, kept
        for one in range(self.plant.lines):
            if self.model[one] == self.built[gone]:
                self.model[one] = self.built[kept]
        self.copies[self.built[kept]] += self.copies[self.built[gone]]
        self.built.erase(self.built.begin() + gone)
        return 0

    cdef inline bint differ(self, int one, int other, int slot) noexcept nogil:
        return (
            self.offer(one)[slot] != self.offer(other)[slot]
            or self.count(one)[slot] != self.count(other)[slot]
        )

    cdef void share_stock(self, int process) noexcept nogil:
        """Every station gets one machine before any gets more, and bare stations come first."""
        cdef int line, offer, turn
        if self.plant.mixing > 1:
            for line in self.built:
                self.thin_out(line, process)
        for turn in range(2):
            for line in self.built:
                if self.is_bare(line, process) != turn:
                    self.offer(line)[process] = offer = self.in_supply(line, process)
                    self.ledger.book(line, offer, 1, self.copies[line])
        for line in self.built:
            offer = self.offer(line)[process]
            self.ledger.book(line, offer, 1, -self.copies[line])
            self.count(line)[process] = max(1, self.fitting(line, offer, self.count(line)[process]))
            self.ledger.book(line, offer, self.count(line)[process], self.copies[line])
        if self.plant.mixing > 1:
            for line in self.built:
                self.serve_other_slots(line, process)

    cdef inline int any_slot(self, int line, int process) noexcept nogil:
        """Of a station, and in use."""
        cdef int slot = process
        if self.plant.mixing > 1:
            slot += self.plant.processes * below(&self.rng, self.plant.mixing)
        return slot if self.count(line)[slot] else process

    cdef void thin_out(self, int line, int process) noexcept nogil:
        """Fit a mixed station to its room, and let any of its suppliers be served first."""
        cdef int* offer = self.offer(line)
        cdef int* count = self.count(line)
        cdef int layer, slot, room = self.plant.offers[offer[process]].room
        cdef double share = room / <double>max(room, machines_at(self.plant, count, process))
        slot = self.any_slot(line, process)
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
            count[slot] = self.fitting(line, offer[slot], min(count[slot], room))
            self.ledger.book(line, offer[slot], count[slot], self.copies[line])
            room -= count[slot]

    cdef int in_supply(self, int line, int process) noexcept nogil:
        """The station's offer if it can still have a machine of it, or else another."""
        cdef int offer = self.offer(line)[process], first = self.plant.first_offer[process]
        cdef int _, choices = self.plant.first_offer[process + 1] - first
        if not self.fitting(line, offer, 1):
            offer = first + below(&self.rng, choices)
            for _ in range(choices):
                if not self.fitting(line, offer, 1):
                    offer = first + (offer - first + 1) % choices
        return offer

    cdef inline int fitting(self, int line, int offer, int count) noexcept nogil:
        cdef int most = supply(self.ledger, line, offer) // self.copies[line]
        return min(count, most, self.plant.offers[offer].room)

    cdef int meet_limits(self) except -1 nogil:
        """Shed machines, and try other suppliers. Lines close once that has stopped helping."""
        cdef int64_t idle = 0, patience = TRIES * (self.plant.offers.size() + self.built.size())
        cdef int line, place
        while self.ledger.over_limits() > 0 and idle < patience:
            place = below(&self.rng, self.built.size())
            line = self.built[place]
            idle = 0 if self.lighten(line, below(&self.rng, self.plant.processes)) else idle + 1
            if idle > TRIES and self.ledger.built > self.plant.min_lines:
                self.close_one(place)
                idle = 0
            self.watch.tick(50)
        return 0

    cdef int close_one(self, int place) except -1 nogil:
        """Of a kind. The line that stands for it goes last."""
        cdef int other, line = self.built[place], gone = line
        for other in range(self.plant.lines):
            if self.model[other] == line and other != line:
                gone = other
        self.ledger.book_line(line, self.offer(line), self.count(line), -1)
        self.model[gone] = -1
        self.copies[line] -= 1
        if gone == line:
            self.built.erase(self.built.begin() + place)
        return 0

    cdef bint lighten(self, int line, int process) noexcept nogil:
        """KindChange one station, if that brings the design nearer to its limits."""
        cdef double before = self.ledger.over_limits()
        cdef int first = self.plant.first_offer[process]
        cdef int slot = self.any_slot(line, process)
        cdef int old = self.offer(line)[slot], machines = self.count(line)[slot]
        cdef int offer = old, count = machines - 1 - machines // 8, copies = self.copies[line]
        cdef bint alone = machines == machines_at(self.plant, self.count(line), process)
        self.ledger.book(line, old, machines, -copies)
        if alone and (count == 0 or below(&self.rng, 4) == 0):
            offer = first + below(&self.rng, self.plant.first_offer[process + 1] - first)
            count = self.fitting(line, offer, machines)
        self.ledger.book(line, offer, count, copies)
        if (count > 0 or not alone) and self.ledger.over_limits() < before:
            self.offer(line)[slot], self.count(line)[slot] = offer, count
            normalise_line(self.plant, self.offer(line), self.count(line))
            return True
        self.ledger.book(line, offer, count, -copies)
        self.ledger.book(line, old, machines, copies)
        return False


def make_feasible(plant, supplier, count, seed):
    """In place. A line counts as built if its first station has a machine.

    Limits that pull apart, or kinds too few to share out the stock, can leave a design infeasible.
    So whoever scores it must still check.
    """
    Team(Repairer, (plant, supplier, count, seed)).run(len(supplier))
