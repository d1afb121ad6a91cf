# The probability of the union of a user's vectors, by RSDP or by the decision diagram.
#
# Needs Diagram from diagram.pxi; Recursion from recursion.pxi; Rsdp from rsdp.pxi; States,
# UnionMethod, set_state and more from states.pxi.

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Worker


cdef class UnionWorker(Worker):
    cdef UnionMethod method
    cdef States given
    cdef const double[:, ::1] reach
    cdef const int64_t[::1] sizes
    cdef bint valid
    cdef double answer
    cdef vector[uint8_t] _data

    def __init__(self, const uint8_t[:, ::1] vectors, reach, sizes, method, ordering, int threads):
        self.method = Rsdp(self.watch, ordering) if method == "rsdp" else Diagram(self.watch)
        if method == "auto":
            (<Diagram>self.method).rival = Rsdp(self.watch, ordering)
        self.method.threads, self.reach, self.sizes = threads, reach, sizes
        self.given = States(NULL, vectors.shape[1] == len(sizes), len(vectors), len(sizes))
        if len(vectors):
            self.given.data = &vectors[0, 0]

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        cdef States states = self.given
        cdef vector[int] rank = vector[int](self.reach.shape[0] * self.reach.shape[1])
        states.narrow = self.reach.shape[1] <= MOST_NARROW + 1
        self._data.resize(states.size * states.components * (1 if states.narrow else sizeof(int)))
        self.valid, states.data = self.copy_states(states.narrow, rank.data()), self._data.data()
        if self.valid:
            self.rank_states(&states, rank.data())
            self.answer = self.method.probability(states, False)
        return 0

    cdef bint copy_states(self, bint narrow, int* asked) except -1 nogil:
        """Copy the given states, and mark those that occur. False if one is out of range."""
        cdef Py_ssize_t _, component, entry = 0, width = self.reach.shape[1]
        cdef States given = self.given  # here, an entry that is not narrow has 64 bits
        cdef const int64_t* sizes = &self.sizes[0]
        cdef uint8_t* data = self._data.data()
        cdef uint64_t state
        for _ in range(given.size):
            for component in range(given.components):
                state = given.data[entry] if given.narrow else (<const uint64_t*>given.data)[entry]
                if state >= <uint64_t>sizes[component]:
                    return False
                asked[component * width + state] = 1
                set_state(data, narrow, entry, state)
                entry += 1
            self.watch.tick(given.components)
        return True

    cdef int rank_states(self, const States* states, int* rank) except -1 nogil:
        """Number only the states that some vector asks for, since no other changes the union."""
        cdef int component, state, below, bits
        cdef int64_t row, entry
        cdef bint gaps
        self.method.first_bit.assign(1, 0)
        for component in range(states.components):
            below, bits, gaps, rank[0] = 0, 0, False, 0
            for state in range(1, self.sizes[component]):
                if rank[state]:
                    self.method.chance.push_back(
                        self.reach[component, state] / self.reach[component, below]
                        if self.reach[component, below] > 0 else 0.0
                    )
                    below, bits = state, bits + 1
                    rank[state], gaps = bits, bits != state
            self.method.first_bit.push_back(self.method.chance.size())
            for row in range(states.size if gaps else 0):
                state = rank[state_at(states, row, component)]
                entry = row * states.components + component
                set_state(self._data.data(), states.narrow, entry, state)
            rank += self.reach.shape[1]
            self.watch.tick(states.size * gaps)
        return 0


def union_of(vectors, reach, sizes, method, ordering, threads):
    """Return the probability, the method and its counts, or None if a state is out of range.

    `vectors` is a table of uint8 or int64, viewed as bytes. `reach` holds Pr(X_i >= s), and `sizes`
    each component's number of states. With the method "auto", RSDP and the diagram take turns until
    one has finished. Raises OverflowError past the limits of the method, or else of the diagram.
    """
    cdef Team team = Team(UnionWorker, (vectors, reach, sizes, method, ordering, threads))
    cdef UnionWorker worker = team.workers[0]
    team.run(1)
    if not worker.valid:
        return None
    winner = worker.method
    if isinstance(winner, Diagram):
        if not (<Diagram>winner).rival_won:
            return worker.answer, "diagram", {"nodes": (<Diagram>winner).nodes}
        winner = (<Diagram>winner).rival
    cdef Recursion recursion = (<Rsdp>winner).recursion
    calls, terms = min(recursion.calls, 1e300), min(recursion.terms, 1e300)
    return worker.answer, "rsdp", {"calls": int(calls), "terms": int(terms)}
