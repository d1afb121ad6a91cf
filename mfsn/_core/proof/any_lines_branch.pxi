# The tree search of the proof for any lines: branch and bound over the designs whose cost lies in
# one band. Each process in turn is fixed on every line, from the most expensive line to the
# cheapest.
#
# Needs Bound, Range from any_lines_bound.pxi; BoundTable from any_lines_table.pxi; PartialLine from
# partial_line.pxi.

from libc.math cimport log
from libc.stdint cimport int64_t
from libcpp.atomic cimport atomic
from libcpp.vector cimport vector

from ..common.kernel cimport FrontTeam, FrontWorker
from ..convolution.kernel cimport Convolution
from ..plant.kernel cimport Chances, DesignArrays, Ledger, Plant, cost_of, supply

cdef enum:
    # The tree is cut into at least this many pieces. More pieces balance the threads better, but
    # profit less from the designs that other pieces find.
    PIECES = 200
    # With one line the pieces are small, so they run in waves of this size. Each wave prunes with
    # the designs that the earlier waves found.
    WAVE = 12
    JOINT_TEST = 5  # If this many larger counts remain, they are first tested together.

MOST_RESIDUALS = RESIDUALS


cdef struct StationChoice:
    int offer
    int count


cdef struct Node:
    vector[StationChoice] path
    vector[Range] box


class OutOfNodes(Exception):
    """The band needs more nodes than it was allowed."""


cdef class Band:
    # One call's arguments and results. Each piece's entries are touched by one thread.
    cdef list tables                    # one table for each line
    cdef BoundTable table               # the first table; all have the same rows and columns
    cdef vector[Node] pieces
    cdef size_t first_piece             # the first piece of the wave that is running
    cdef bint splitting                 # whether pieces are only being cut into their children
    cdef vector[vector[Node]] children
    cdef atomic[int64_t] nodes
    cdef int64_t most_nodes


cdef class Brancher(FrontWorker):
    cdef Band band
    cdef Plant plant
    cdef BoundTable table
    cdef Bound bound
    cdef Convolution engine
    cdef bint stale                     # whether the front has changed since the limits were set
    cdef Ledger ledger                  # the totals of the stations that are fixed
    cdef vector[double] least_use       # [depth][limit]: the least use by all deeper stations
    cdef list partials                  # one PartialLine for each line
    cdef vector[void*] lines            # `partials` as raw pointers, for use without the GIL
    cdef vector[int64_t] supplier       # `supplier` and `count` hold the design fixed so far.
    cdef vector[int64_t] count
    cdef vector[vector[StationChoice]] choices  # the surviving choices at each depth
    cdef vector[vector[Range]] boxes    # a box for each entry of `choices`

    def __init__(self, Band band, costs):
        self.band, self.table, self.plant = band, band.table, band.table.plant
        self.partials = [PartialLine(table) for table in band.tables]
        for line in self.partials:
            self.lines.push_back(<void*>line)
        self.bound = Bound(band.table, self.partials, self.watch, costs)
        self.engine = Convolution(DesignArrays(self.plant, self.watch))
        self.stale = True
        self.ledger = Ledger(self.plant)
        cdef size_t stations = self.plant.lines * self.plant.processes
        self.supplier.resize(stations)
        self.count.resize(stations)
        self.choices.resize(stations)
        self.boxes.resize(stations)
        self.sum_least_uses()

    cdef int sum_least_uses(self) except -1:
        cdef size_t limit, limits = self.plant.limits.size()
        cdef int depth, process
        self.least_use.resize(self.count.size() * limits)
        for depth in range(<int>self.count.size() - 1, 0, -1):
            process = self.table.order[depth // self.plant.lines]
            offers = range(self.plant.first_offer[process], self.plant.first_offer[process + 1])
            for limit in range(limits):
                least = min([self.plant.uses[offer * limits + limit] for offer in offers])
                least += self.least_use[depth * limits + limit]
                self.least_use[(depth - 1) * limits + limit] = least
        return 0

    cdef int most_within_limits(self, size_t depth, int offer, int most) noexcept nogil:
        """Cap a count so that the limits leave room for one machine at each later station.

        This is only a bound. The ledger checks the whole design.
        """
        cdef size_t limit, limits = self.plant.limits.size()
        cdef double use, left
        for limit in range(limits):
            use = self.plant.uses[offer * limits + limit]
            left = self.plant.limits[limit] * (1 + 1e-9) - self.ledger.used[limit]
            left -= self.least_use[depth * limits + limit]
            if use * most > left:
                most = <int>(left / use) if left > 0 else 0
        return most

    cdef int search(self, Py_ssize_t item) except -1 nogil:
        cdef Node* node = &self.band.pieces[self.band.first_piece + item]
        cdef size_t index, depth = node.path.size(), lines = self.plant.lines
        cdef Node child
        if self.stale:
            self.bound.set_limits(self.front)
            self.stale = False
        self.ledger.clear()
        for index in range(lines):
            (<PartialLine>self.lines[index]).reopen(self.plant.processes)
        for index in range(depth):
            self.fix(index, node.path[index])
        if not self.band.splitting:
            return self.descend(depth, node.box.data())
        self.list_choices(depth, node.box.data())
        cdef Range* boxes = self.boxes[depth].data()
        for index in range(self.choices[depth].size()):
            child.path = node.path
            child.path.push_back(self.choices[depth][index])
            child.box.assign(boxes + index * lines, boxes + (index + 1) * lines)
            self.band.children[item].push_back(child)
        return 0

    cdef inline int line_at(self, size_t depth) noexcept nogil:
        return self.plant.lines - 1 - depth % self.plant.lines

    cdef int descend(self, size_t depth, const Range* box) except -1 nogil:
        if depth == self.count.size():
            return self.score()
        cdef void* line = self.lines[self.line_at(depth)]
        cdef size_t index
        cdef StationChoice choice
        self.list_choices(depth, box)
        for index in range(self.choices[depth].size()):
            choice = self.choices[depth][index]
            self.fix(depth, choice)
            self.descend(depth + 1, &self.boxes[depth][index * self.plant.lines])
            self.ledger.book(self.line_at(depth), choice.offer, choice.count, -1)
            (<PartialLine>line).reopen((<PartialLine>line).level + 1)
        return 0

    cdef int list_choices(self, size_t depth, const Range* box) except -1 nogil:
        """List the ways to fix the next station that the bound does not rule out."""
        cdef int offer, count, fewest, most, line = self.line_at(depth)
        cdef int process = self.table.order[depth // self.plant.lines]
        cdef int level = (<PartialLine>self.lines[line]).level
        cdef double spent = (<PartialLine>self.lines[line]).known[level].excess
        cdef double beyond = (box[line].high + 1) * self.table.width
        cdef size_t used = 0
        cdef void* table = <void*>(<PartialLine>self.lines[line]).table
        if self.band.nodes.fetch_add(1) >= self.band.most_nodes:
            give_up()
        self.bound.switch_to(line)
        self.choices[depth].clear()
        for offer in range(self.plant.first_offer[process], self.plant.first_offer[process + 1]):
            fewest = (<BoundTable>table).fewest[offer]
            most = min(supply(self.ledger, line, offer), (<BoundTable>table).most[offer])
            most = self.most_within_limits(depth, offer, most)
            for count in range(fewest, most + 1):
                if spent + (<BoundTable>table).excess(offer, count) >= beyond:
                    break
                if count == fewest:
                    (<PartialLine>self.lines[line]).consider(offer)
                self.boxes[depth].resize(used + self.plant.lines)
                if self.bound.may_win(offer, count, box, &self.boxes[depth][used]):
                    self.choices[depth].push_back(StationChoice(offer, count))
                    used += self.plant.lines
                elif (count - fewest) % 2 and count + JOINT_TEST <= most:
                    if not self.bound.more_may_win(offer, count + 1, box):
                        break
        (<PartialLine>self.lines[line]).reopen(level)
        return self.watch.tick(1000 * self.plant.processes)

    cdef int fix(self, size_t depth, StationChoice choice) except -1 nogil:
        cdef int line = self.line_at(depth), process = self.table.order[depth // self.plant.lines]
        cdef size_t station = line * self.plant.processes + process
        self.ledger.book(line, choice.offer, choice.count, 1)
        self.supplier[station] = choice.offer - self.plant.first_offer[process]
        self.count[station] = choice.count
        return (<PartialLine>self.lines[line]).fix(choice.offer, choice.count)

    cdef int score(self) except -1 nogil:
        """Evaluate a complete design exactly, and add it to the front if it wins."""
        cdef Chances chances = Chances(0.0, 1.0)
        cdef size_t station, stations = self.count.size()
        self.evaluations += 1
        self.engine.design.read(self.supplier.data(), self.count.data())
        if self.engine.design.capacity >= self.plant.base and self.engine.design.overrun() == 0:
            self.engine.measure(&chances)
        if chances.met == 0:
            return 0
        cdef double log_odds = log(max(chances.unmet / chances.met, 1e-300))
        if log_odds >= self.front.to_beat(cost_of(self.engine.design.ledger)):
            return 0
        cdef int* found = self.front.add(cost_of(self.engine.design.ledger), log_odds)
        for station in range(stations):
            found[station] = self.engine.design.offer[station]
            found[stations + station] = self.count[station]
        self.stale = True
        return self.bound.set_limits(self.front)


cdef int give_up() except -1 with gil:
    raise OutOfNodes


cdef int split(Band band, FrontTeam team, size_t stations) except -1:
    """Cut the tree into pieces, a level at a time."""
    cdef Node root
    cdef vector[Node] children
    root.box.assign(band.table.plant.lines, Range(0, band.table.columns - 1))
    band.pieces.push_back(root)
    band.splitting = True
    while 0 < band.pieces.size() < PIECES and band.pieces[0].path.size() + 1 < stations:
        band.children.clear()
        band.children.resize(band.pieces.size())
        team.run(band.pieces.size())
        band.pieces.clear()
        for children in band.children:
            band.pieces.insert(band.pieces.end(), children.begin(), children.end())
    band.splitting = False
    return 0


cdef int run_wave(Band band, FrontTeam team) except -1:
    cdef size_t size = band.pieces.size() - band.first_piece
    if band.table.plant.lines == 1:
        size = min(size, <size_t>WAVE)
    team.run(size)
    for worker in team.workers:
        (<Brancher>worker).stale = True
    band.first_piece += size
    return 0


def prove(list tables, costs, front, bounds, int64_t most_nodes, threads, poll):
    """Find every design of the band that beats the front. `tables` has a table for each line.

    `costs` holds the cost of a design with no excess, then the excess at which the band starts
    (exclusive) and ends (inclusive). `front` and `bounds` are as for the local search. Returns the
    designs, the number of nodes visited and the number of designs scored. Raises OutOfNodes after
    `most_nodes` nodes.
    """
    cdef Band band = Band()
    cdef BoundTable table = tables[0]
    cdef size_t stations = table.plant.lines * table.plant.processes
    band.tables, band.table, band.most_nodes = tables, table, most_nodes
    cdef FrontTeam team = FrontTeam(Brancher, (band, costs), threads, PIECES, poll)
    team.start_from(front, bounds, 2 * stations)
    split(band, team, stations)
    while band.first_piece < band.pieces.size():
        run_wave(band, team)
    designs, _, evaluations = team.found()
    shape = -1, 2, table.plant.lines, table.plant.processes
    return designs.reshape(shape), band.nodes.load(), evaluations
