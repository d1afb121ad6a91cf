# Lists the d-MPs of a network, which are its flows of size d that contain no cycle.
#
# The vertices of such a flow can be closed one after another, each once all its inflow has arrived;
# closing a vertex sends that inflow on to open ones. The search takes the first open vertex that
# has flow, and either closes it or postpones it until more flow has arrived. Only one of the two
# fits a given flow, so each is found exactly once, and no list of earlier ones is needed.
#
# Needs Word from bitset.pxi.

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker, too_large

import numpy as np

cdef enum:
    MOST_FLOW_ENTRIES = 1 << 28  # flows times arcs; the result then takes 2 GB
    # The search asks whether its state can still be completed only after so many steps for each
    # arc without a find. That keeps it out of large dead ends, and costs little elsewhere.
    PATIENCE = 4

FLOW_ENTRY_LIMIT = MOST_FLOW_ENTRIES


cdef struct Link:
    # One direction of an arc. A directed arc has a capacity of 0 backwards.
    int arc
    int head
    int twin
    int capacity


@cython.final
cdef class FlowSearch(Worker):
    # Vertex 0 is the source, and the last one the sink, which is never closed.
    cdef vector[Link] links         # by tail
    cdef vector[int] first_link
    cdef int sink
    cdef int64_t demand
    cdef vector[int] flow           # on each arc
    cdef vector[int64_t] inflow
    cdef vector[int64_t] postponed  # the inflow that a vertex had when it was postponed
    cdef vector[int64_t] outlet     # the capacity from each vertex to the open ones
    cdef int64_t inlet              # the capacity from the open vertices to the sink
    cdef vector[char] closed
    cdef vector[Word] due           # a bitmap of the open vertices with inflow beyond `postponed`
    cdef int64_t fruitless          # steps since the last find, or the last check that passed
    cdef vector[int] found

    def __init__(self, const int[:, ::1] links, first_link, int arcs, int64_t demand):
        self.first_link, self.sink, self.demand = first_link, len(first_link) - 2, demand
        self.flow.resize(arcs)
        self.inflow.resize(self.sink + 1)
        self.postponed.resize(self.sink + 1)
        self.outlet.resize(self.sink + 1)
        self.closed.resize(self.sink + 1)
        self.due.resize(self.sink // 64 + 1)
        for row in range(links.shape[0]):
            self.links.push_back(Link(links[row, 0], links[row, 1], links[row, 2], links[row, 3]))
            self.outlet[links[links[row, 2], 1]] += links[row, 3]
            self.inlet += links[row, 3] * <int64_t>(links[row, 1] == self.sink)

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        self.add_inflow(0, self.demand)
        return self.choose() if self.can_complete() else 0

    cdef inline void add_inflow(self, int vertex, int64_t amount) noexcept nogil:
        self.inflow[vertex] += amount
        self.due[vertex // 64] &= ~(<Word>1 << vertex % 64)
        if vertex != self.sink and self.inflow[vertex] > self.postponed[vertex]:
            self.due[vertex // 64] |= <Word>1 << vertex % 64

    cdef int choose(self) except -1 nogil:
        cdef size_t word = 0
        if self.inflow[self.sink] == self.demand:
            if self.found.size() + self.flow.size() > MOST_FLOW_ENTRIES:
                return too_large()
            self.found.insert(self.found.end(), self.flow.begin(), self.flow.end())
            self.fruitless = 0
            return self.watch.tick(self.flow.size())
        if self.inflow[self.sink] + self.inlet < self.demand:
            return 0
        while word < self.due.size() and not self.due[word]:
            word += 1
        self.fruitless += 1
        self.watch.tick(50)
        if word == self.due.size():
            return 0
        if self.fruitless > PATIENCE * <int64_t>self.flow.size():
            if not self.can_complete():
                return 0
            self.fruitless = 0
        cdef int vertex = 64 * word + lowest_bit(self.due[word])
        cdef int64_t before = self.postponed[vertex], amount = self.inflow[vertex]
        self.postponed[vertex] = amount
        self.add_inflow(vertex, 0)
        if self.close(vertex, 1):
            self.send(self.first_link[vertex], amount, self.outlet[vertex])
        self.close(vertex, -1)
        if amount < self.outlet[vertex] and self.any_due():
            self.choose()
        self.postponed[vertex] = before
        self.add_inflow(vertex, 0)
        return 0

    cdef inline bint any_due(self) noexcept nogil:
        cdef Word word
        for word in self.due:
            if word:
                return True
        return False

    cdef inline bint close(self, int vertex, int sign) noexcept nogil:
        """Close a vertex or open it again. Returns whether its neighbours keep enough outlet."""
        cdef bint enough = True
        cdef int index, other
        self.closed[vertex] = sign > 0
        for index in range(self.first_link[vertex], self.first_link[vertex + 1]):
            other = self.links[index].head
            if other == self.sink:
                self.inlet -= sign * self.links[index].capacity
            elif not self.closed[other]:
                self.outlet[other] -= sign * self.links[self.links[index].twin].capacity
                enough &= self.outlet[other] >= self.inflow[other]
        return enough

    cdef int send(self, int index, int64_t amount, int64_t outlet) except -1 nogil:
        """Share an amount among a vertex's links from `index` on, whose capacity is `outlet`."""
        if amount == 0:
            return self.choose()
        if amount > outlet:
            return 0
        while self.closed[self.links[index].head] or not self.links[index].capacity:
            index += 1
        cdef Link link = self.links[index]
        cdef int64_t part, most = min(amount, link.capacity)
        if link.head != self.sink:
            most = min(most, self.outlet[link.head] - self.inflow[link.head])
        outlet -= link.capacity
        for part in range(max(0, amount - outlet), most + 1):
            self.flow[link.arc] = part
            self.add_inflow(link.head, part)
            self.send(index + 1, amount - part, outlet)
            self.add_inflow(link.head, -part)
        self.flow[link.arc] = 0
        return self.watch.tick(10)

    cdef bint can_complete(self) except -1 nogil:
        """Whether all inflow can reach the sink, and more can reach each postponed vertex."""
        cdef vector[int64_t] supply = self.inflow, spare
        cdef vector[int] via
        cdef int vertex
        cdef int64_t amount
        cdef Link link
        for link in self.links:
            spare.push_back(link.capacity)
        for vertex in range(self.sink + 1):
            supply[vertex] *= self.inflow[vertex] > self.postponed[vertex]
        self.search(supply, spare, via)
        for vertex in range(self.sink):
            supply[vertex] = self.inflow[vertex]
            if supply[vertex] and not self.closed[vertex] and via[vertex] == -2:
                return False
        supply[self.sink] = self.inflow[self.sink]
        while supply[self.sink] < self.demand:  # augmenting paths, as by Edmonds and Karp
            self.search(supply, spare, via)
            if via[self.sink] == -2:
                return False
            vertex, amount = self.sink, self.demand
            while via[vertex] >= 0:
                amount = min(amount, spare[via[vertex]])
                vertex = self.links[self.links[via[vertex]].twin].head
            amount = min(amount, supply[vertex])
            supply[vertex] -= amount
            supply[self.sink] += amount
            vertex = self.sink
            while via[vertex] >= 0:
                spare[via[vertex]] -= amount
                spare[self.links[via[vertex]].twin] += amount
                vertex = self.links[self.links[via[vertex]].twin].head
        return True

    cdef int search(
        self, const vector[int64_t]& supply, const vector[int64_t]& spare, vector[int]& via
    ) except -1 nogil:
        """Breadth first from the open vertices with supply, `via` gets the link to each vertex.

        It is -1 for those that the search starts from, and -2 for those that it does not reach.
        """
        cdef vector[int] queue
        cdef size_t done = 0
        cdef int vertex, index, head
        via.assign(self.sink + 1, -2)
        for vertex in range(self.sink):
            if supply[vertex] and not self.closed[vertex]:
                via[vertex] = -1
                queue.push_back(vertex)
        while done < queue.size():
            vertex, done = queue[done], done + 1
            for index in range(self.first_link[vertex], self.first_link[vertex + 1]):
                head = self.links[index].head
                if spare[index] and via[head] == -2 and not self.closed[head]:
                    via[head] = index
                    if head != self.sink:
                        queue.push_back(head)
        return self.watch.tick(100 + 3 * self.links.size())


def list_flows(links, first_link, int arcs, demand):
    """Return the d-MPs as rows. `links` has the fields of a Link, and `demand` is above 0."""
    cdef Team team = Team(FlowSearch, (links, first_link, arcs, demand))
    cdef FlowSearch search = team.workers[0]
    cdef size_t entry
    team.run(1)
    flows = np.empty(search.found.size(), dtype=np.int64)
    cdef int64_t[::1] entries = flows
    with nogil:
        for entry in range(search.found.size()):
            entries[entry] = search.found[entry]
    return flows.reshape(-1, arcs)
