# A design as a few kinds of line with a number of each, and the scoring of changes to it.

from cpython.ref cimport PyObject
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from ..common.kernel cimport Front, Watch
from ..common.rng cimport Rng, next_word
from ..convolution.kernel cimport Convolution
from ..plant.kernel cimport Chances, DesignArrays, Ledger, Plant, cost_of, is_new

# In arrays, such a design is a row for each kind: its number of lines (0 in unused rows), its
# position if it is a line with installed machines or else `lines`, its offers, and its counts.
cdef enum:
    COPIES, POSITION, FIRST_OFFER

cdef enum:
    MOST_CHANGES = 4    # of kinds, in one move
    SURE_LINES = 3      # up to so many, an estimate is no reason to skip an exact score


cdef double TRUSTED = 3.0  # log-odds from the target, within which an estimate may be offered


cdef struct WorkingKind:
    PyObject* line          # a built WorkingLine
    int copies
    Cumulants cumulants     # of one line
    uint64_t key            # a hash of its stations


cdef struct KindChange:
    int kind
    int copies              # added, or taken away if negative


cdef class KindDesign:
    # The first `size` kinds are in use. The next two are for trials, and have no lines.
    cdef vector[WorkingKind] kinds
    cdef int size
    cdef int most_kinds
    cdef int new_places             # lines that have no installed machines
    cdef int new_lines              # and those of them that are built
    cdef Cumulants total
    cdef double log_odds            # exact, or else linear in the assured output
    cdef double energy
    cdef int64_t work               # done so far, in moves that are only estimated
    cdef int64_t evaluations
    cdef int64_t most_evaluations   # from then on, every move is turned down unseen

    # Set by the owner:
    cdef Goal goal
    cdef double stiffness           # of the shadow prices
    cdef double fine                # for each machine that is overdrawn
    cdef double optimism            # is taken off an estimate before it is offered to the front
    cdef bint exact
    cdef Front front
    cdef const uint64_t[::1] scored  # keys of designs that need not be offered again

    cdef Plant plant
    cdef Watch watch
    cdef Ledger ledger
    cdef ShadowPrices prices
    cdef Saddlepoint estimate
    cdef double machines            # about, in all
    cdef Convolution _engine
    cdef KindChange _changes[MOST_CHANGES]
    cdef int _changed
    cdef list _made

    def __init__(self, Plant plant, Watch watch, int most_kinds):
        cdef WorkingKind kind
        self.plant, self.watch, self.most_kinds = plant, watch, most_kinds
        self.ledger, self.estimate = Ledger(plant), Saddlepoint(plant)
        self.prices = ShadowPrices(self.ledger)
        self.prices.may_overdraw = True
        self._engine = Convolution(DesignArrays(plant, watch))
        self._made = [WorkingLine(self.prices) for _ in range(most_kinds + 2)]
        for line in self._made:
            kind.line, kind.copies = <PyObject*>line, 0
            self.kinds.push_back(kind)
        self.new_places = sum([is_new(plant, position) for position in range(plant.lines)])

    cdef int read(self, const int* rows, double negligible) except -1 nogil:
        cdef int index, slots = self.plant.slots
        cdef const int* row
        self.ledger.clear()
        self.size, self.new_lines, self._changed = 0, 0, 0
        for index in range(self.most_kinds + 2):
            self.kinds[index].copies = 0
            (<WorkingLine>self.kinds[index].line).output.negligible = negligible
        for index in range(self.most_kinds):
            row = rows + index * (FIRST_OFFER + 2 * slots)
            if row[COPIES]:
                (<WorkingLine>self.kinds[self.size].line).position = row[POSITION]
                (<WorkingLine>self.kinds[self.size].line).read(
                    row + FIRST_OFFER, row + FIRST_OFFER + slots
                )
                self.prepare(self.size)
                self._add(self.size, row[COPIES])
                self.size += 1
        return 0

    cdef int prepare(self, int index) except -1 nogil:
        """After its line has changed."""
        cdef WorkingKind* kind = &self.kinds[index]
        cdef Rng hashing = (<WorkingLine>kind.line).position
        cdef int slot
        (<WorkingLine>kind.line).build()
        kind.cumulants = cumulants_of((<WorkingLine>kind.line).output, self.estimate.tilt)
        for slot in range(self.plant.slots):
            hashing = hashing * 0x100000001B3ULL + (<WorkingLine>kind.line).offer[slot]
            hashing = hashing * 0x100000001B3ULL + (<WorkingLine>kind.line).count[slot]
        kind.key = next_word(&hashing)
        self.work += 1 + (<WorkingLine>kind.line).output.size // 50
        self.watch.tick((<WorkingLine>kind.line).output.work)
        return self.watch.tick(500 + 50 * (<WorkingLine>kind.line).output.size)

    cdef int retilt(self, double tilt) except -1 nogil:
        cdef WorkingKind* kind
        cdef int index, count
        self.estimate.tilt, self.total, self.machines = tilt, Cumulants(0.0, 0.0, 0.0, 0.0), 0.0
        for index in range(self.size):
            kind = &self.kinds[index]
            kind.cumulants = cumulants_of((<WorkingLine>kind.line).output, tilt)
            add_cumulants(&self.total, &kind.cumulants, kind.copies)
            for count in (<WorkingLine>kind.line).count:
                self.machines += count * kind.copies
        return self.watch.tick(1000 * self.size)

    cdef int score_start(self) except -1 nogil:
        if self.exact:
            self.log_odds = self._exact_log_odds()
        return 0

    cdef int renew(self) except -1 nogil:
        """After the goal or the prices have changed."""
        if not self.exact:
            self.log_odds = self.estimate.linear_log_odds(&self.total)
        self.energy = energy_of(&self.goal, self._priced(), self.log_odds)
        return 0

    cdef inline bint stands(self, int index) noexcept nogil:
        return (<WorkingLine>self.kinds[index].line).position < self.plant.lines

    cdef void change(self, int index, int copies) noexcept nogil:
        """A part of the move that `settle` will take or undo. A trial must be prepared."""
        cdef int other
        for other in range(index if index >= self.size else 0):
            if self.kinds[other].key == self.kinds[index].key:
                if other < self.size or self.kinds[other].copies:
                    index = other
                    break
        self._changes[self._changed] = KindChange(index, copies)
        self._changed += 1
        self._add(index, copies)

    cdef bint settle(self, double bar) except -1 nogil:
        """Keep the changes if the energy ends below `bar`."""
        cdef double energy = INFINITY, log_odds = 0.0
        cdef int index, kinds = 0
        for index in range(self.size + 2):
            kinds += self.kinds[index].copies > 0
        self.work += 1
        if (
            kinds <= self.most_kinds
            and self.ledger.built >= self.plant.min_lines
            and self.new_lines <= self.new_places
        ):
            energy = self._score(bar, &log_odds)
        if energy < bar:
            self.energy, self.log_odds = energy, log_odds
            self._close_ranks()
        else:
            for index in range(self._changed):
                self._add(self._changes[index].kind, -self._changes[index].copies)
        self._changed = 0
        return energy < bar

    cdef double _score(self, double bar, double* log_odds) except? -1 nogil:
        cdef double priced = self._priced(), to_beat = -INFINITY, guess
        if self.evaluations >= self.most_evaluations:
            return INFINITY
        if self.ledger.overrun() == 0:
            to_beat = self.front.to_beat(cost_of(self.ledger))
        self.evaluations += 1
        if not self.exact:
            log_odds[0] = self.estimate.linear_log_odds(&self.total)
            if to_beat > -INFINITY and fabs(log_odds[0] - self.goal.target) < TRUSTED:
                guess = self.estimate.log_odds(&self.total, 0.0)
                if guess - self.optimism < to_beat:
                    self._offer(guess - self.optimism)
            return energy_of(&self.goal, priced, log_odds[0])
        guess = self._least_log_odds()
        if energy_of(&self.goal, priced, guess) >= bar and guess >= to_beat:
            return INFINITY
        log_odds[0] = self._exact_log_odds()
        if log_odds[0] < to_beat:
            self._offer(log_odds[0])
        return energy_of(&self.goal, priced, log_odds[0])

    cdef inline double _priced(self) noexcept nogil:
        cdef double cost = cost_of(self.ledger) + self.prices.augmented(self.stiffness)
        return cost + self.fine * self.ledger.over_supply(self.machines)

    cdef double _least_log_odds(self) noexcept nogil:
        """What the changes may bring at best, with a wide allowance for the estimate's error."""
        cdef double gain = 0.0
        cdef int index
        if self.ledger.built <= SURE_LINES or self.log_odds >= HOPELESS:
            return -INFINITY
        for index in range(self._changed):
            gain += self._changes[index].copies * self.estimate.hazard * self.estimate.assured(
                &self.kinds[self._changes[index].kind].cumulants
            )
        return self.log_odds - max(0.5 * gain, 1.7 * gain) - 0.05

    cdef double _exact_log_odds(self) except? -1 nogil:
        cdef Chances chances = Chances(0.0, 1.0)
        cdef int index, _, start = 0
        cdef int* offer = self._engine.design.offer.data()
        cdef int* count = self._engine.design.count.data()
        cdef double supply = 0.0
        memset(count, 0, self._engine.design.count.size() * sizeof(int))
        for index in range(self.size + 2):  # the order of lines does not change reliability
            for _ in range(self.kinds[index].copies):
                write_line(<WorkingLine>self.kinds[index].line, offer + start, count + start)
                start += self.plant.slots
        self._engine.design.prepare()
        if self._engine.design.capacity >= self.plant.base:
            self._engine.measure(&chances)
            self.work += self.ledger.built ** 2 if self.ledger.built > 2 else 1
        self.work += 1 + self.plant.lines // 10
        supply = (self._engine.design.capacity + self.total.mean) / 2
        return log_odds_of(self.plant, max(chances.unmet, 1e-300), supply, 0.0)

    cdef int _offer(self, double log_odds) except -1 nogil:
        cdef int index, width = FIRST_OFFER + 2 * self.plant.slots
        cdef uint64_t key = 1
        cdef WorkingKind* kind
        for index in range(self.size + 2):
            key += self.kinds[index].key * self.kinds[index].copies
        if self.scored[key % self.scored.shape[0]] == key:
            return 0
        cdef int* row = self.front.add(cost_of(self.ledger), log_odds)
        memset(row, 0, self.front.design_size * sizeof(int))
        memcpy(row + self.most_kinds * width, &key, sizeof(key))
        for index in range(self.size + 2):
            kind = &self.kinds[index]
            if kind.copies:
                row[COPIES], row[POSITION] = kind.copies, (<WorkingLine>kind.line).position
                write_line(
                    <WorkingLine>kind.line, row + FIRST_OFFER, row + width - self.plant.slots
                )
                row += width
        return 0

    cdef inline void _add(self, int index, int copies) noexcept nogil:
        cdef WorkingKind* kind = &self.kinds[index]
        kind.copies += copies
        self.new_lines += 0 if self.stands(index) else copies
        add_cumulants(&self.total, &kind.cumulants, copies)
        self.ledger.book_line(
            (<WorkingLine>kind.line).position,
            (<WorkingLine>kind.line).offer.data(),
            (<WorkingLine>kind.line).count.data(),
            copies,
        )

    cdef inline void exchange(self, int one, int other) noexcept nogil:
        self.kinds[one], self.kinds[other] = self.kinds[other], self.kinds[one]

    cdef void _close_ranks(self) noexcept nogil:
        cdef int index, used = 0
        for index in range(self.size + 2):
            if self.kinds[index].copies:
                self.exchange(used, index)
                used += 1
        self.size = used
