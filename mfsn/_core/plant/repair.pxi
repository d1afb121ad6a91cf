# Makes a design keep to the site rules, with few changes. It asks the ledger what they allow.

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Watch
from ..common.rng cimport Rng, below

cdef enum:
    # Changes tried, for each machine and offer, before limits that pull apart are given up.
    TRIES = 20


@cython.final
cdef class Repairer:
    cdef Plant plant
    cdef Design design          # its ledger holds the lines that are built
    cdef Ledger ledger
    cdef Rng rng
    cdef vector[int] built      # lines, in the order in which they are served
    cdef vector[int] spare    # for each process: the stock, less a machine for each bare station

    def __init__(self, Plant plant, uint64_t seed):
        self.plant, self.rng = plant, seed
        self.design = Design(plant, Watch())
        self.ledger = self.design.ledger

    cdef int run(self) except -1 nogil:
        cdef int process
        self.choose_lines()
        self.ledger.clear()
        for process in range(self.plant.processes):
            self.share_stock(process)
        self.design.book()
        return self.meet_limits()

    cdef inline int* offer(self, int line) noexcept nogil:
        return &self.design.offer[line * self.plant.processes]

    cdef inline int* count(self, int line) noexcept nogil:
        return &self.design.count[line * self.plant.processes]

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
        for line in range(self.plant.lines):
            if self.count(line)[0] == 0 or not self.open(line):
                self.close(line)
        for line in range(self.plant.lines):
            if <int>self.built.size() < self.plant.min_lines and self.count(line)[0] == 0:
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
        return True

    cdef void close(self, int line) noexcept nogil:
        cdef int process
        for process in range(self.plant.processes):
            self.offer(line)[process] = self.plant.first_offer[process]
            self.count(line)[process] = 0

    cdef void share_stock(self, int process) noexcept nogil:
        """Every station gets one machine before any gets more, and bare stations come first."""
        cdef int line, offer, turn, first = self.plant.first_offer[process]
        cdef int choices = self.plant.first_offer[process + 1] - first
        for turn in range(2):
            for line in self.built:
                if self.is_bare(line, process) != turn:
                    offer = self.offer(line)[process]
                    if supply(self.ledger, line, offer) == 0:
                        offer = first + below(&self.rng, choices)
                    while supply(self.ledger, line, offer) == 0:
                        offer = first + (offer - first + 1) % choices
                    self.offer(line)[process] = offer
                    self.ledger.book(line, offer, 1, 1)
        for line in self.built:
            offer = self.offer(line)[process]
            self.ledger.book(line, offer, 1, -1)
            self.count(line)[process] = self.fitting(line, offer, self.count(line)[process])
            self.ledger.book(line, offer, self.count(line)[process], 1)

    cdef inline int fitting(self, int line, int offer, int count) noexcept nogil:
        return min(count, supply(self.ledger, line, offer), self.plant.offers[offer].room)

    cdef int meet_limits(self) except -1 nogil:
        """Shed machines, and try other suppliers. Lines close once that has stopped helping."""
        cdef int64_t tries = 0, idle = 0
        cdef int line, place
        for line in self.built:
            for place in range(self.plant.processes):
                tries += TRIES * (self.count(line)[place] + self.plant.offers.size())
        while self.ledger.over_limits() > 0 and tries > 0:
            place = below(&self.rng, self.built.size())
            line = self.built[place]
            idle = 0 if self.lighten(line, below(&self.rng, self.plant.processes)) else idle + 1
            if idle > TRIES and self.ledger.built > self.plant.min_lines:
                self.ledger.book_line(line, self.offer(line), self.count(line), -1)
                self.close(line)
                self.built.erase(self.built.begin() + place)
                idle = 0
            tries -= 1
        return 0

    cdef bint lighten(self, int line, int process) noexcept nogil:
        """Change one station, if that brings the design nearer to its limits."""
        cdef double before = self.ledger.over_limits()
        cdef int first = self.plant.first_offer[process]
        cdef int old = self.offer(line)[process], machines = self.count(line)[process]
        cdef int offer = old, count = machines - 1 - machines // 8
        self.ledger.book(line, old, machines, -1)
        if count == 0 or below(&self.rng, 4) == 0:
            offer = first + below(&self.rng, self.plant.first_offer[process + 1] - first)
            count = self.fitting(line, offer, machines)
        self.ledger.book(line, offer, count, 1)
        if count > 0 and self.ledger.over_limits() < before:
            self.offer(line)[process], self.count(line)[process] = offer, count
            return True
        self.ledger.book(line, offer, count, -1)
        self.ledger.book(line, old, machines, 1)
        return False


def make_feasible(Plant plant, int64_t[:, :, :] supplier, int64_t[:, :, :] count, uint64_t seed):
    """In place. A line counts as built if its first station has a machine.

    Limits that pull apart can leave a design infeasible, so whoever scores it must still check.
    """
    cdef Repairer repairer = Repairer(plant, seed)
    cdef Py_ssize_t design
    cdef int line, process, first
    with nogil:
        for design in range(supplier.shape[0]):
            for line in range(plant.lines):
                for process in range(plant.processes):
                    first = plant.first_offer[process]
                    repairer.offer(line)[process] = first + supplier[design, line, process]
                    repairer.count(line)[process] = count[design, line, process]
            repairer.run()
            for line in range(plant.lines):
                for process in range(plant.processes):
                    first = plant.first_offer[process]
                    supplier[design, line, process] = repairer.offer(line)[process] - first
                    count[design, line, process] = repairer.count(line)[process]
