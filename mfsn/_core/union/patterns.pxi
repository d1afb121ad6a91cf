# Lists a design's d-MCCPs: the minimal patterns of working machines that meet the demand.
#
# The machines that a line needs change only at its output steps, and grow from step to step. So a
# pattern is a choice of one step for each line, and is stored as that. It is minimal when the steps
# cover the demand, and would not if any line went down by one.
#
# Needs PatternCounter from pattern_count.pxi; States, set_state, MOST_NARROW from states.pxi.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t, uint8_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from ..common.kernel cimport Team, Watch, Worker
from ..plant.kernel cimport DesignArrays, Step

cdef enum:
    UNCOUNTED = 1 << 15     # listing so many patterns takes no longer than counting them
    PIECES = 512            # into which threads cut the listing
    MOST_PATTERN_BYTES = 1 << 30

cdef double COUNTING_WORK = 3e8  # about the nanoseconds that may go into the number in a refusal


class TooManyPatterns(OverflowError):
    """Its arguments are the limit, the number of patterns, and whether the count is complete."""


@cython.final
cdef class PatternWalk:
    # One thread's depth-first walk over the choices of steps, in lexicographic order. The choices
    # for the first lines are numbered, and a walk covers a range of those numbers.
    cdef DesignArrays design
    cdef Watch watch
    cdef bint narrow
    cdef vector[uint8_t] found
    cdef int64_t size
    cdef int64_t most           # the walk ends at the pattern after so many
    cdef int64_t low
    cdef int64_t high
    cdef vector[int64_t] spans  # the numbers that one choice covers, for each of the first lines
    cdef vector[int] _chosen
    cdef vector[int64_t] _rest  # what the lines from each one on can make together

    def __init__(self, DesignArrays design, Watch watch):
        self.design, self.watch = design, watch
        self._chosen.resize(design.plant.lines)
        self._rest.resize(design.plant.lines + 1)

    cdef int walk(self, int64_t units) except -1 nogil:
        cdef int line
        for line in range(self.design.plant.lines - 1, -1, -1):
            self._rest[line] = self._rest[line + 1] + self.design.top[line]
        self.size = 0
        return self._extend(0, units, INT64_MAX, 0) if units > 0 else self._record()

    cdef int _extend(
        self, size_t line, int64_t wanted, int64_t least_gap, int64_t number
    ) except -1 nogil:
        """Let the lines from `line` on make `wanted` more.

        An earlier line could go down a step at a loss of `least_gap`, so the surplus must be less.
        """
        cdef const Step* steps = &self.design.steps[self.design.first_step[line]]
        cdef int step = 0, size = self.design.first_step[line + 1] - self.design.first_step[line]
        cdef int64_t left, first, gap = least_gap, least = wanted - self._rest[line + 1]
        cdef int64_t span = self.spans[line] if line < self.spans.size() else 0
        self.watch.tick(10 + 2 * size)
        while step < size and steps[step].output < least:
            step += 1
        for step in range(step, size):
            left, first = wanted - steps[step].output, number + step * span
            if step > 0:
                gap = min(least_gap, steps[step].output - steps[step - 1].output)
            self._chosen[line] = step
            if left <= 0:
                if -left < gap and (span == 0 or self.low <= first < self.high):
                    self._record()
                break
            if span == 0 or (first < self.high and first + span > self.low):
                self._extend(line + 1, left, gap, first)
            if self.size > self.most:
                break
        self._chosen[line] = 0
        return 0

    cdef inline int _record(self) except -1 nogil:
        cdef int64_t line, lines = self._chosen.size()
        cdef size_t end = (self.size + 1) * lines * (1 if self.narrow else sizeof(int))
        if end > self.found.size():
            self.found.resize(end + end // 2)
        cdef uint8_t* found = self.found.data()
        cdef const int* chosen = self._chosen.data()
        cdef bint narrow = self.narrow
        cdef int64_t start = self.size * lines
        for line in range(lines):
            set_state(found, narrow, start + line, chosen[line])
        self.size += 1
        return 0


@cython.final
cdef class PatternList:
    cdef DesignArrays design
    cdef PatternWalk _walk
    cdef PatternCounter _counter
    cdef int64_t _units
    cdef int64_t _numbers                   # of the choices for the first lines
    cdef vector[vector[uint8_t]] _pieces

    def __init__(self, DesignArrays design):
        self.design, self._walk = design, PatternWalk(design, design.watch)

    cdef int find(self, int64_t units, int64_t most, int threads, States* found) except -1 nogil:
        """List the patterns, after `build_steps`. Raises TooManyPatterns past `most`."""
        cdef int line, lines = self.design.plant.lines
        self._walk.narrow = True
        for line in range(lines):
            if self.design.first_step[line + 1] - self.design.first_step[line] > MOST_NARROW + 1:
                self._walk.narrow = False
        cdef int64_t width = lines * (1 if self._walk.narrow else sizeof(int))
        most = min(most, MOST_PATTERN_BYTES // width)
        self._walk.most = min(most, <int64_t>UNCOUNTED)
        self._walk.walk(units)
        if self._walk.size > self._walk.most:
            self._find_many(units, most, threads, width)
        found[0] = States(self._walk.found.data(), self._walk.narrow, self._walk.size, lines)
        return 0

    cdef int _find_many(
        self, int64_t units, int64_t most, int threads, int width
    ) except -1 with gil:
        cdef double number = 0.0
        self._counter, self._units = PatternCounter(self.design), units
        try:
            with nogil:
                number = self._counter.count(units, INFINITY, COUNTING_WORK)
        except OverflowError:  # the sums have too many values to count, so only listing can tell
            self._counter.complete = False
        if not number <= most:
            raise TooManyPatterns(most, number, self._counter.complete)
        self._walk.found.resize(<size_t>number * width)
        self._walk.most = most
        if threads > 1 and self._counter.complete:
            return self._find_on_threads(threads, width)
        with nogil:
            self._walk.walk(units)
        if self._walk.size > most:
            raise TooManyPatterns(most, most + 1.0, False)
        return 0

    cdef int _find_on_threads(self, int threads, int width) except -1:
        cdef Team team = Team(PieceWorker, (self,), threads, PIECES, self.design.watch.queue.poll)
        cdef vector[int64_t] spans
        cdef vector[uint8_t]* piece
        cdef size_t index, line, end = 0
        self._numbers = 1
        while self._numbers < 8 * PIECES and <int>spans.size() < self.design.plant.lines:
            line = spans.size()
            spans.push_back(self.design.first_step[line + 1] - self.design.first_step[line])
            self._numbers *= spans.back()
        for line in range(spans.size()):
            spans[line] = (spans[line - 1] if line else self._numbers) // spans[line]
        for worker in team.workers:
            (<PieceWorker>worker).walk.spans = spans
        self._pieces.resize(PIECES)
        team.run(PIECES)
        for index in range(self._pieces.size()):
            piece = &self._pieces[index]
            memcpy(self._walk.found.data() + end, piece.data(), piece.size())
            end += piece.size()
        self._pieces.clear()
        self._walk.size = end // width
        return 0


cdef class PieceWorker(Worker):
    cdef PatternList patterns
    cdef PatternWalk walk

    def __init__(self, PatternList patterns):
        self.patterns, self.walk = patterns, PatternWalk(patterns.design, self.watch)
        self.walk.narrow, self.walk.most = patterns._walk.narrow, INT64_MAX

    cdef int run(self, Py_ssize_t item) except -1 nogil:
        self.walk.low = self.patterns._numbers * item // PIECES
        self.walk.high = self.patterns._numbers * (item + 1) // PIECES
        self.walk.walk(self.patterns._units)
        cdef uint8_t* found = self.walk.found.data()
        cdef int64_t entries = self.walk.size * self.walk.design.plant.lines
        self.patterns._pieces[item].assign(
            found, found + entries * (1 if self.walk.narrow else sizeof(int))
        )
        return 0
