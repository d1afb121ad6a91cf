# A design held as a few kinds of line with a number of copies of each. Changes to it are scored
# exactly or by the saddlepoint estimate, and then kept or undone.
#
# Needs Cumulants, Saddlepoint, add_cumulants and more from saddlepoint.pxi; ShadowPrices from
# shadow_prices.pxi; Goal, energy_of, log_odds_of and more from working_design.pxi; WorkingLine from
# working_line.pxi.

from cpython.ref cimport PyObject
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

from ..common.kernel cimport Front, Watch
from ..common.rng cimport Rng, next_word
from ..convolution.kernel cimport Convolution
from ..plant.kernel cimport Chances, DesignArrays, Ledger, Plant, cost_of, is_new

# In arrays, such a design has a row for each kind. The row holds the number of lines (0 if it is
# unused), the position, the offers and the counts. The position is the index of a line with
# installed machines, and `plant.lines` for any other.
cdef enum:
    COPIES, POSITION, FIRST_OFFER

cdef enum:
    MOST_CHANGES = 4      # One move changes the copies of at most this many kinds.
    UNSCREENED_LINES = 3  # With so few lines, the estimate is too poor to screen moves.


# Only estimates within these log-odds of the target are offered to the front.
cdef double TRUSTED_RANGE = 3.0


cdef struct WorkingKind:
    PyObject* line       # This is a WorkingLine whose output is up to date.
    int copies
    Cumulants cumulants  # These describe a single copy.
    uint64_t key         # This is a hash of its position and its stations.


cdef struct KindChange:
    int kind
    int copies  # A negative number removes copies.


cdef class KindDesign:
    # The first `size` kinds are in use. The next two are for trials, and have no lines.
    cdef vector[WorkingKind] kinds
    cdef int size
    cdef int most_kinds
    cdef int new_places            # This many lines have no installed machines.
    cdef int new_lines             # This many lines without installed machines are built.
    cdef Cumulants total
    cdef double log_odds           # Unless `exact` is set, this is the linear estimate.
    cdef double energy
    cdef int64_t work              # Its unit is the time of one estimated move.
    cdef int64_t evaluations
    cdef int64_t most_evaluations  # After so many, every move is rejected.

    # The owner sets these.
    cdef Goal goal
    cdef double stiffness            # Shadow prices rise with the excess at this rate.
    cdef double penalty              # It is charged for each machine beyond a stock or a limit.
    cdef double optimism             # It is subtracted from estimates offered to the front.
    cdef bint exact
    cdef Front front
    cdef const uint64_t[::1] scored  # Designs with these keys are not offered again.

    cdef Plant plant
    cdef Watch watch
    cdef Ledger ledger
    cdef ShadowPrices prices
    cdef Saddlepoint estimate
    cdef double machines  # This is the number of machines at the last `set_tilt`.
    cdef Convolution _engine
    cdef KindChange _changes[MOST_CHANGES]
    cdef int _changed
    cdef list _owned_lines

    def __init__(self, Plant plant, Watch watch, int most_kinds):
        cdef WorkingKind kind
        self.plant, self.watch, self.most_kinds = plant, watch, most_kinds
        self.ledger, self.estimate = Ledger(plant), Saddlepoint(plant)
        self.prices = ShadowPrices(self.ledger)
        self.prices.may_exceed = True
        self._engine = Convolution(DesignArrays(plant, watch))
        self._owned_lines = [WorkingLine(self.prices) for _ in range(most_kinds + 2)]
        for line in self._owned_lines:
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
        """Recompute the output, cumulants and key of a kind whose line has changed."""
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

    cdef int set_tilt(self, double tilt) except -1 nogil:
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

    cdef int refresh(self) except -1 nogil:
        """Recompute the energy, as is needed after the goal or the prices have changed."""
        if not self.exact:
            self.log_odds = self.estimate.linear_log_odds(&self.total)
        self.energy = energy_of(&self.goal, self._priced(), self.log_odds)
        return 0

    cdef inline bint is_installed(self, int index) noexcept nogil:
        return (<WorkingLine>self.kinds[index].line).position < self.plant.lines

    cdef void change(self, int index, int copies) noexcept nogil:
        """Add or remove copies of a kind, until `keep_or_undo` decides on the whole move.

        A trial kind must have been prepared. If it equals another kind, that one gets the copies.
        """
        cdef int other
        for other in range(index if index >= self.size else 0):
            if self.kinds[other].key == self.kinds[index].key:
                if other < self.size or self.kinds[other].copies:
                    index = other
                    break
        self._changes[self._changed] = KindChange(index, copies)
        self._changed += 1
        self._add(index, copies)

    cdef bint keep_or_undo(self, double threshold) except -1 nogil:
        """Keep the changes if the energy ends below `threshold`, and return whether it did."""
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
            energy = self._score(threshold, &log_odds)
        if energy < threshold:
            self.energy, self.log_odds = energy, log_odds
            self._compact()
        else:
            for index in range(self._changed):
                self._add(self._changes[index].kind, -self._changes[index].copies)
        self._changed = 0
        return energy < threshold

    cdef double _score(self, double threshold, double* log_odds) except? -1 nogil:
        cdef double priced = self._priced(), to_beat = -INFINITY, guess
        if self.evaluations >= self.most_evaluations:
            return INFINITY
        if self.ledger.overrun() == 0:
            to_beat = self.front.to_beat(cost_of(self.ledger))
        self.evaluations += 1
        if not self.exact:
            log_odds[0] = self.estimate.linear_log_odds(&self.total)
            if to_beat > -INFINITY and fabs(log_odds[0] - self.goal.target) < TRUSTED_RANGE:
                guess = self.estimate.log_odds(&self.total, 0.0)
                if guess - self.optimism < to_beat:
                    self._offer(guess - self.optimism)
            return energy_of(&self.goal, priced, log_odds[0])
        guess = self._least_log_odds()
        if energy_of(&self.goal, priced, guess) >= threshold and guess >= to_beat:
            return INFINITY
        log_odds[0] = self._exact_log_odds()
        if log_odds[0] < to_beat:
            self._offer(log_odds[0])
        return energy_of(&self.goal, priced, log_odds[0])

    cdef inline double _priced(self) noexcept nogil:
        cdef double cost = cost_of(self.ledger) + self.prices.augmented(self.stiffness)
        return cost + self.penalty * self.ledger.over_supply(self.machines)

    cdef double _least_log_odds(self) noexcept nogil:
        """Return the least log-odds that the changes may give, with a wide margin for error."""
        cdef double gain = 0.0
        cdef int index
        if self.ledger.built <= UNSCREENED_LINES or self.log_odds >= HOPELESS:
            return -INFINITY
        for index in range(self._changed):
            gain += self._changes[index].copies * self.estimate.hazard * self.estimate.equivalent(
                &self.kinds[self._changes[index].kind].cumulants
            )
        return self.log_odds - max(0.5 * gain, 1.7 * gain) - 0.05

    cdef double _exact_log_odds(self) except? -1 nogil:
        cdef Chances chances = Chances(0.0, 1.0)
        cdef int index, _, start = 0
        cdef int* offer = self._engine.design.offer.data()
        cdef int* count = self._engine.design.count.data()
        memset(count, 0, self._engine.design.count.size() * sizeof(int))
        for index in range(self.size + 2):  # The order of lines does not affect reliability.
            for _ in range(self.kinds[index].copies):
                write_line(<WorkingLine>self.kinds[index].line, offer + start, count + start)
                start += self.plant.slots
        self._engine.design.prepare()
        if self._engine.design.capacity >= self.plant.base:
            self._engine.measure(&chances)
            self.work += self.ledger.built ** 2 if self.ledger.built > 2 else 1
        self.work += 1 + self.plant.lines // 10
        cdef double supply = (self._engine.design.capacity + self.total.mean) / 2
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
        self.new_lines += 0 if self.is_installed(index) else copies
        add_cumulants(&self.total, &kind.cumulants, copies)
        self.ledger.book_line((<WorkingLine>kind.line).slots(), copies)

    cdef inline void exchange(self, int one, int other) noexcept nogil:
        self.kinds[one], self.kinds[other] = self.kinds[other], self.kinds[one]

    cdef void _compact(self) noexcept nogil:
        """Move the kinds that have copies to the start of `kinds`."""
        cdef int index, used = 0
        for index in range(self.size + 2):
            if self.kinds[index].copies:
                self.exchange(used, index)
                used += 1
        self.size = used
