# The pruning test of the proof for any lines. It decides whether a partial design can still beat
# the front, and on which budgets for its lines.
#
# Needs BoundTable, Scale, flow_row and more from any_lines_table.pxi; TailStep, Term, add_output
# and more from output_distribution.pxi; FixedPart, PartialLine from partial_line.pxi.

cimport cython
from libc.math cimport exp
from libc.stdint cimport int64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport fill
from libcpp.vector cimport vector

from ..common.kernel cimport Front, Watch
from ..plant.kernel cimport Level, Plant, Tail

cdef enum:
    THRESHOLDS = 4096   # More thresholds follow the front more closely, but take longer to update.
    HULL_PARTS = 4  # More parts make a hull tighter, but take more bounds to find it.
    RESIDUALS = 1 << 16  # limits the table's columns to the power of the number of other lines

# This exceeds the rounding error of a bound, but not the margin by which a design must win.
cdef double ROUNDING = 1 + 1e-13
# Terms are merged until they weigh this share of the least limit on the failure probability. A
# larger share is faster but gives a looser bound.
cdef double NEGLIGIBLE = 0.02
cdef double IMPOSSIBLE = 2.0  # a failure probability above every limit
cdef double UNKNOWN = -2.0


cdef struct Range:
    # A range of a line's final excess cost, in table columns. A box is a Range for each line.
    int low
    int high


cdef struct Residual:
    # The residual demand: what is left for the branching line, given the other lines' budgets.
    int64_t stamp
    double least_wanted         # With less output than this, the line cannot meet any demand.
    size_t first                # Its terms are Bound._terms[first:end].
    size_t end


@cython.final
cdef class Bound:
    cdef Plant _plant
    cdef BoundTable _table          # any line's table, since all have the same rows and columns
    cdef vector[char] _follows      # for each line, whether it can swap with the one before
    cdef Watch _watch
    cdef vector[void*] _lines       # PartialLine objects, which the owner keeps alive
    cdef double _floor              # the cost of a design with no excess
    cdef double _low                # The band of total excess runs from `_low` to `_high`.
    cdef double _high
    cdef double _per_limit
    cdef vector[double] _limits     # the failure probability to beat, by total excess
    # These fields describe the choice that is being tried.
    cdef int _line
    cdef int _count
    cdef bint _ideal                # whether the station is assumed never to fail
    cdef double _excess             # the line's excess cost, including this station
    cdef const Tail* _tails
    cdef Range* _hull               # the smallest box around the budgets that may still win
    cdef bint _alive                # whether any budget may still win
    cdef int _enough                # Boxes this narrow join an existing hull without a split.
    cdef vector[Range] _boxes       # the stack of boxes that are being bisected
    # Residual demands are cached for as long as the other lines do not change.
    cdef int64_t _stamp
    cdef vector[Residual] _residuals
    cdef vector[Term] _terms
    # The remaining fields are scratch space.
    cdef vector[Range] _unused_hull
    cdef vector[Term] _wanted
    cdef vector[Term] _scratch
    cdef vector[TailStep] _open
    cdef vector[TailStep] _whole

    def __init__(self, BoundTable table, list lines, Watch watch, costs):
        self._plant, self._table, self._watch = table.plant, table, watch
        self._floor, self._low, self._high = costs
        self._per_limit = THRESHOLDS / (self._high - self._low)
        self._limits.resize(THRESHOLDS + 2)
        for line in lines:
            self._lines.push_back(<void*>line)
        tables = [(<PartialLine>line).table for line in lines]
        self._follows = [False] + [one is other for one, other in zip(tables, tables[1:])]
        self._residuals.resize(int(table.columns) ** (len(lines) - 1))
        self._unused_hull.resize(len(lines))
        halvings = len(lines) * (int(table.columns) - 1).bit_length()
        self._boxes.resize((halvings + 2) * len(lines))

    cdef int set_limits(self, Front front) except -1 nogil:
        self._fill_limits(front, 0, THRESHOLDS + 1)
        return self._watch.tick(2 * THRESHOLDS)

    cdef int _fill_limits(self, Front front, int first, int last) except -1 nogil:
        """Fill a range of limits by bisection.

        The log-odds to beat never rises with cost, so it is constant between two equal ends.
        """
        cdef double cheapest = self._floor + self._low
        cdef double log_odds = front.to_beat((cheapest + first / self._per_limit) / ROUNDING)
        if log_odds == front.to_beat((cheapest + last / self._per_limit) / ROUNDING):
            fill(
                self._limits.begin() + first,
                self._limits.begin() + last + 1,
                ROUNDING / (1 + exp(-log_odds)) if log_odds > -690 else 0.0,
            )
        else:
            self._fill_limits(front, first, (first + last) // 2)
            self._fill_limits(front, (first + last) // 2 + 1, last)
        return 0

    cdef void switch_to(self, int line) noexcept nogil:
        """Make `line` the branching line. This must be called whenever any line has changed."""
        self._line = line
        self._stamp += 1
        self._terms.clear()

    cdef bint may_win(self, int offer, int count, const Range* box, Range* hull) except -1 nogil:
        """Return whether `count` machines of the offer under consideration may beat the front.

        If so, `hull` is set to a box around the budgets at which they may.
        """
        cdef int line
        self._count, self._hull, self._alive, self._enough = count, hull, False, 0
        self._excess = fixed_part_of(self._lines[self._line]).excess
        self._excess += (<PartialLine>self._lines[self._line]).table.excess(offer, count)
        self._tails = (<PartialLine>self._lines[self._line]).table.tails(offer, count)
        for line in range(self._plant.lines):
            self._boxes[line] = box[line]
            self._enough = max(self._enough, (box[line].high - box[line].low) // HULL_PARTS)
        self._boxes[self._line].low = max(
            box[self._line].low, <int>(self._excess / self._table.width)
        )
        self._explore(self._boxes.data(), UNKNOWN)
        return self._alive

    cdef bint more_may_win(self, int offer, int count, const Range* box) except -1 nogil:
        """Return False if even a perfect station loses at the price of `count` machines."""
        self._ideal = True
        cdef bint alive = self.may_win(offer, count, box, self._unused_hull.data())
        self._ideal = False
        return alive

    cdef int _explore(self, Range* box, double failure) except -1 nogil:
        """Bisect a box, and add the parts that may beat the front to the hull.

        No design in a box is more reliable than the bound at its most expensive corner, or cheaper
        than its cheapest corner.
        """
        cdef int line, widest = 0, corner = 0, lines = self._plant.lines
        cdef bint inside = self._alive
        if self._alive and self._ideal:
            return 0
        for line in range(lines):
            corner += box[line].high
        if not self._tighten(box):
            return 0
        for line in range(lines):
            corner -= box[line].high
            inside = inside and self._hull[line].low <= box[line].low
            inside = inside and box[line].high <= self._hull[line].high
            if box[line].high - box[line].low > box[widest].high - box[widest].low:
                widest = line
        cdef double limit = self._limit(box)
        if inside or failure >= limit:
            return 0
        if failure == UNKNOWN or corner != 0:
            failure = self._least_failure(box, limit)
            if failure >= limit:
                return 0
        cdef int width = box[widest].high - box[widest].low
        if width == 0 or (self._alive and width <= self._enough):
            self._join_hull(box)
            return 0
        cdef Range* half = box + lines
        memcpy(half, box, lines * sizeof(Range))
        half[widest].high = box[widest].low + width // 2
        self._explore(half, UNKNOWN)
        memcpy(half, box, lines * sizeof(Range))
        half[widest].low = box[widest].low + width // 2 + 1
        return self._explore(half, failure)

    cdef inline void _join_hull(self, const Range* box) noexcept nogil:
        cdef int line
        cdef Range old
        for line in range(self._plant.lines):
            old = self._hull[line] if self._alive else box[line]
            self._hull[line] = Range(min(old.low, box[line].low), max(old.high, box[line].high))
        self._alive = True

    cdef inline bint _tighten(self, Range* box) noexcept nogil:
        """Shrink a box to the band, with interchangeable lines in order of cost.

        Returns False if nothing is left of it.
        """
        cdef int line, lows = 0, highs = 0, lines = self._plant.lines
        for line in range(1, lines):
            if self._follows[line]:
                box[line].low = max(box[line].low, box[line - 1].low)
        for line in range(lines - 1, 0, -1):
            if self._follows[line]:
                box[line - 1].high = min(box[line - 1].high, box[line].high)
        for line in range(lines):
            lows += box[line].low
            highs += box[line].high
        cdef int room = <int>(self._high / self._table.width) - lows
        cdef int slack = highs + lines - 1 - <int>(max(0.0, self._low) / self._table.width)
        for line in range(lines):
            box[line] = Range(
                max(box[line].low, box[line].high - slack),
                min(box[line].high, box[line].low + room),
            )
            if box[line].low > box[line].high:
                return False
        return True

    cdef inline double _limit(self, const Range* box) noexcept nogil:
        """Return the failure probability to beat at the least cost of any design in the box."""
        cdef double fixed, total = 0.0
        cdef int line
        for line in range(self._plant.lines):
            fixed = self._excess if line == self._line else fixed_part_of(self._lines[line]).excess
            total += max(fixed, box[line].low * self._table.width)
        if total > self._high:
            return 0.0
        return self._limits[<int>(max(0.0, total - self._low) * self._per_limit)]

    cdef double _least_failure(self, const Range* box, double limit) except -1 nogil:
        """Return a lower bound on the failure probability at the box's most expensive corner.

        The sum stops early once it reaches `limit`.
        """
        cdef const Residual* residual = self._residual(box)
        cdef void* line = self._lines[self._line]
        cdef const FixedPart* trial = &(<PartialLine>line).trial
        cdef int column = box[self._line].high - <int>(self._excess / self._table.width)
        cdef double flow = safely_less(trial.flow)
        cdef double machines = 0.0 if self._ideal else (<PartialLine>line).machines
        cdef size_t rows = <size_t>((<PartialLine>line).level - 1) * self._table.rows
        cdef Scale scale = self._table.scales[(<PartialLine>line).level - 1]
        cdef size_t index, steps = trial.distribution.size(), step = steps
        cdef const TailStep* fixed = trial.distribution.data()
        cdef const int* least_column = &(<PartialLine>line).table.least_column[rows]
        cdef double least = residual.least_wanted
        if least > 0 and (
            least * machines > self._count
            or steps == 0
            or least > fixed[steps - 1].output
            or column < least_column[flow_row(self._table, scale, least * flow)]
        ):
            return IMPOSSIBLE
        cdef size_t columns = self._table.columns
        cdef const double* fail = &(<PartialLine>line).table.fail[rows * columns + column]
        cdef double needed, fails, failure = 0.0
        cdef Term term
        cdef Tail tail
        for index in range(residual.first, residual.end):
            term = self._terms[index]
            while step > 0 and fixed[step - 1].output >= term.wanted:
                step -= 1
            fails = 1.0
            if step < steps:  # The open stations, the new one or the fixed ones may fail.
                needed = min(term.wanted * machines, self._count + 0.5)
                tail = self._tails[<int>needed + (<int>needed < needed)]
                fails = fail[flow_row(self._table, scale, term.wanted * flow) * columns]
                fails = fixed[step].fail + fixed[step].reach * (tail.fail + tail.reach * fails)
            failure += term.weight * fails
            if failure >= limit:
                break
        self._watch.tick(50 + 5 * (residual.end - residual.first))
        return failure

    cdef const Residual* _residual(self, const Range* box) except NULL nogil:
        cdef int line
        cdef int64_t key = 0, others = 0
        for line in range(self._plant.lines):
            if line != self._line:
                key = key * self._table.columns + box[line].high
        cdef Residual* residual = &self._residuals[key]
        if residual.stamp == self._stamp:
            return residual
        cdef size_t index, first = self._terms.size()
        cdef Level level
        self._wanted.clear()
        for index in range(self._plant.levels.size(), 0, -1):
            level = self._plant.levels[index - 1]
            if level.units > 0:
                self._wanted.push_back(Term(level.units, level.weight))
        for line in range(self._plant.lines):
            if line != self._line:
                others += self._add_line(line, box[line].high)
        self._terms.insert(self._terms.end(), self._wanted.begin(), self._wanted.end())
        residual[0] = Residual(self._stamp, self._plant.base - others, first, self._terms.size())
        return residual

    cdef int64_t _add_line(self, int line, int column) except -1 nogil:
        """Subtract a line's optimistic output from the demand, and return its greatest output."""
        cdef const FixedPart* known = fixed_part_of(self._lines[line])
        cdef int level = (<PartialLine>self._lines[line]).level
        column -= <int>(known.excess / self._table.width)
        if level:
            (<PartialLine>self._lines[line]).table.as_steps(level, column, known.flow, self._open)
            in_series(known.distribution, self._open, self._whole)
        else:
            self._whole = known.distribution
        self._watch.tick(100 + 20 * self._wanted.size() * self._whole.size())
        cdef double negligible = NEGLIGIBLE * self._limits[THRESHOLDS - 1]
        add_output(self._wanted, self._whole, negligible, self._scratch)
        return 0 if self._whole.empty() else self._whole.back().output


cdef inline const FixedPart* fixed_part_of(void* line) noexcept nogil:
    return &(<PartialLine>line).known[(<PartialLine>line).level]
