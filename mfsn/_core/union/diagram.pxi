# The probability of a union by a reduced, ordered, multi-valued decision diagram.
#
# The vectors are split by their state at each component in turn, as in a trie. A node's child for
# state s is the OR of the diagrams of all parts with a state up to s.
#
# The work depends on the order of the components. So each attempt has a budget, and between two
# attempts the order is improved. Budgets count steps and not time, so the outcome is reproducible.
#
# Needs NodeStore, ALWAYS_MET, NEVER_MET and more from nodes.pxi; OutOfTerms from recursion.pxi;
# Rsdp from rsdp.pxi; SetDiagram from sifting.pxi; order_by_spectrum from spectral_order.pxi;
# States, UnionMethod, state_at and more from states.pxi.

cimport cython
from libc.stdint cimport INT64_MAX, int64_t
from libcpp.algorithm cimport reverse
from libcpp.vector cimport vector

from ..common.kernel cimport Watch, too_large

cdef enum:
    MOST_LEVELS = 5000      # keeps the recursion within a thread's stack
    # An order first gets this many steps of OR, and so many more for each vector. A good one seldom
    # needs more. Each further attempt gets GROWTH times as many.
    FIRST_STEPS = 3000
    STEPS_PER_VECTOR = 6
    GROWTH = 4
    SMALL_TABLE = 4096      # entries; for fewer, the given order is tried before any other
    # On few vectors RSDP has usually finished before a good order is found, so it goes first.
    FEW_FOR_DIAGRAM = 100
    HEAD_START = 1_000_000  # RSDP's terms, which take about 0.1 s
    SIFTING_PER_STEP = 25   # nanoseconds for each step of the next attempt, which takes about 80

COMPONENT_LIMIT = MOST_LEVELS
cdef double WORTH_RESTARTING = 0.9  # a new order must shrink the set's diagram to this share


@cython.final
cdef class Diagram(UnionMethod):
    cdef int64_t nodes              # of the final diagram, without its terminals
    cdef Rsdp rival                 # if there is one, it gets a turn after each failed attempt
    cdef bint rival_won
    cdef NodeStore _store
    cdef States _states
    # Whether a part's diagram is built onto that of the lower states, and not joined to it after.
    # For a plant that avoids large nodes which are soon absorbed; for a network it loses sharing.
    cdef bint _hands_down
    cdef vector[int] _order         # the component at each level
    cdef vector[int] _rows          # the vectors, in parts that agree on the levels so far
    cdef vector[int] _spare
    cdef vector[int] _ends          # a stack with the end of the part for each state of each level
    cdef vector[double] _values     # by half of a node's place; negative until it is known

    def __init__(self, Watch watch):
        self.watch, self._store = watch, NodeStore()
        self._store.watch = watch

    cdef double probability(self, States states, bint from_plant) except -1 nogil:
        cdef double probability = 0.0
        cdef int component, root
        self._states, self._hands_down, self.nodes = states, from_plant, 0
        if states.size == 0:
            return 0.0
        self._order.clear()
        for component in range(states.components):
            if states_of(self.first_bit.data(), component) > 1:
                self._order.push_back(component)
        if self._order.size() > MOST_LEVELS:
            return too_large()
        root = self._build(INT64_MAX, True) if from_plant else self._attempt(&probability)
        if root == OUT_OF_STEPS:
            return probability
        self._values.assign(self._store.used // 2 + 1, -1.0)
        return min(1.0, self._value(root))

    cdef int _attempt(self, double* probability) except -1 nogil:
        """Return the root, or else OUT_OF_STEPS with the rival's probability."""
        cdef int64_t steps = FIRST_STEPS + STEPS_PER_VECTOR * self._states.size
        cdef vector[int] before, given = self._order
        cdef bint improving = True, first = True
        cdef int root = OUT_OF_STEPS
        if self.rival is not None and self._states.size <= FEW_FOR_DIAGRAM:
            if self._rival_finishes(HEAD_START, probability):
                return root
        if self._states.size * self._states.components < SMALL_TABLE:
            root = self._build(FIRST_STEPS, True)
        if root == OUT_OF_STEPS:
            order_by_spectrum(&self._states, self.first_bit.data(), self._order, self.watch)
            root = self._build(steps, True)
        while root == OUT_OF_STEPS:
            if self.rival is not None and self._rival_finishes(steps // 2, probability):
                break
            steps, before = GROWTH * steps, self._order
            if improving:
                improving = self._improve_order(given if first else before, steps)
            root, first = self._build(steps, self._order != before), False
        return root

    cdef bint _rival_finishes(self, int64_t terms, double* probability) except -1 with gil:
        if self._states.size ** 2 > 1000 * terms:  # its first level alone would take longer
            return False
        self.rival.first_bit, self.rival.chance = self.first_bit, self.chance
        self.rival.recursion.terms_left = terms
        try:
            with nogil:
                probability[0] = self.rival.probability(self._states, False)
            self.rival_won = True
        except OutOfTerms:
            pass
        except OverflowError:
            self.rival = None
        return self.rival_won

    cdef bint _improve_order(self, vector[int] other, int64_t steps) except -1 with gil:
        """Sift the best of this order, its reverse and another. Returns whether more may help."""
        cdef SetDiagram trial, best = None
        cdef vector[vector[int]] orders = vector[vector[int]](2, self._order)
        cdef int64_t present = INT64_MAX
        cdef size_t index
        reverse(orders[1].begin(), orders[1].end())
        if other != self._order:
            orders.push_back(other)
        for index in range(orders.size()):
            trial = SetDiagram(self.watch)
            with nogil:
                if not trial.build(&self._states, self.first_bit.data(), orders[index]):
                    continue
            present = present if index else trial.size
            if best is None or trial.size < best.size:
                best = trial
        if best is None:
            return False
        with nogil:
            best.sift(SIFTING_PER_STEP * steps)
        if best.size > WORTH_RESTARTING * present:
            return best._work_left < 0
        best.write_order(self._order)
        return True

    cdef int _build(self, int64_t most_steps, bint afresh) except -1 nogil:
        """Return the root for the present order, or OUT_OF_STEPS. Earlier nodes may be kept."""
        cdef int component, row
        if afresh:
            self._store.arity.clear()
            for component in self._order:
                self._store.arity.push_back(states_of(self.first_bit.data(), component))
            self._store.clear()
        self._store.most_steps = most_steps
        self._ends.resize(self._store.children.size())
        self._spare.resize(self._states.size)
        self._rows.resize(self._states.size)
        for row in range(self._states.size):
            self._rows[row] = row
        return self._union_of(self._rows.data(), self._states.size, 0, 0, NEVER_MET)

    cdef int _union_of(self, int* rows, int size, int level, int used, int base) except -1 nogil:
        """Return the OR of `base` and some vectors from a level on. `used` is the stacks' depth."""
        cdef int* children = &self._store.children[used]
        if base == ALWAYS_MET or base == OUT_OF_STEPS:
            return base
        if size == 1 or level == <int>self._order.size():
            return self._store.either(base, self._chain(rows[0], level, used), children)
        cdef int state, below, part, start = 0, child = NEVER_MET, states = self._store.arity[level]
        cdef bint splits = self._store.pool[base] == level
        cdef int* ends = &self._ends[used]
        cdef int* stack = children + states
        cdef int above = used + states
        self._split(rows, size, self._order[level], ends, states)
        for state in range(states):
            if splits or state == 0:
                part = self._store.pool[base + 1 + state] if splits else base
                child = self._store.either(child, part, stack)
            if ends[state] > start and child != OUT_OF_STEPS:
                below = child if self._hands_down or child == ALWAYS_MET else NEVER_MET
                part = self._union_of(rows + start, ends[state] - start, level + 1, above, below)
                child = part if below == child else self._store.either(child, part, stack)
            if child == OUT_OF_STEPS:
                return child
            children[state], start = child, ends[state]
        return self._store.node(level, children)

    cdef inline int _split(
        self, int* rows, int size, int component, int* ends, int states
    ) except -1 nogil:
        """Sort rows by their state of a component, and set where each state's rows end."""
        cdef States table = self._states
        cdef int* spare = self._spare.data()
        cdef int index, state, start = 0, last = 0, falls = 0
        for state in range(states):
            ends[state] = 0
        for index in range(size):
            state = state_at(&table, rows[index], component)
            ends[state] += 1
            falls, last = falls | (state < last), state
        for state in range(states):
            ends[state], start = start + (0 if falls else ends[state]), start + ends[state]
        if falls:
            for index in range(size):
                state = state_at(&table, rows[index], component)
                spare[ends[state]] = rows[index]
                ends[state] += 1
            for index in range(size):
                rows[index] = spare[index]
        return self.watch.tick(30 + 4 * size + states)

    cdef int _chain(self, int row, int first, int used) except -1 nogil:
        """Return the diagram of one vector from a level on."""
        cdef int* children = &self._store.children[used]
        cdef int level, state, wanted, child = ALWAYS_MET
        for level in range(<int>self._order.size() - 1, first - 1, -1):
            wanted = state_at(&self._states, row, self._order[level])
            if wanted:
                for state in range(self._store.arity[level]):
                    children[state] = child if state >= wanted else NEVER_MET
                child = self._store.node(level, children)
        return child

    cdef double _value(self, int node) except -1 nogil:
        """Return the probability of a node. Nodes lie at least three places apart."""
        if node <= ALWAYS_MET:
            return node
        if self._values[node // 2] >= 0:
            return self._values[node // 2]
        cdef const int* children = &self._store.pool[node + 1]
        cdef int state, level = self._store.pool[node], last = self._store.arity[level] - 1
        cdef const double* onward = &self.chance[self.first_bit[self._order[level]]]
        cdef double value = self._value(children[last])
        for state in range(last - 1, -1, -1):
            value = onward[state] * value + (1 - onward[state]) * self._value(children[state])
        self._values[node // 2], self.nodes = value, self.nodes + 1
        self.watch.tick(20 * last)
        return value
