# A sweep is one pass of the line-by-line search over every line of a design.
#
# The lines are halved recursively, and each half is improved against the failure curve that the
# other leaves. For w lines a sweep thus takes O(w log w) convolutions, and the time to score a move
# does not depend on w.
#
# Needs FailureCurve from failure_curve.pxi; Moves from moves.pxi; WorkingLine from
# working_line.pxi.

cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from ..common.kernel cimport Watch
from ..common.rng cimport below, uniform
from ..plant.kernel cimport Plant

# A pair of average lines is rebalanced with this probability, instead of being improved singly.
cdef double REBALANCE_CHANCE = 0.35


@cython.final
cdef class Sweep(Moves):
    # These flag lines that take only small moves. It may be NULL.
    cdef const unsigned char* pinned
    cdef int64_t _growth                    # The lines in focus may gain this much output.
    cdef vector[pair[double, int]] _order   # Each entry is a sort key and a line.
    cdef vector[PyObject*] _curves        # There is one for each depth of the halving.
    cdef list _owned                        # This keeps the curves alive.

    def __init__(self, Plant plant, Watch watch, int64_t grid):
        Moves.__init__(self, plant, watch, grid)
        self._order.resize(plant.lines)
        self._owned = [FailureCurve(grid) for _ in range(int(plant.lines).bit_length() + 1)]
        for curve in self._owned:
            self._curves.push_back(<PyObject*>curve)
        (<FailureCurve>self._curves[0]).for_all(plant)

    cdef int run(self) except -1 nogil:
        # Neighbours in the order get paired. By chance alone, a few large lines would rarely meet.
        cdef bint by_size = below(&self.rng, 2)
        cdef int64_t top
        cdef int index
        self.keep_lines = self.pinned != NULL
        self._growth = 2 * self.plant.peak // self.ledger.built
        for index in range(self.plant.lines):
            top = (<WorkingLine>self.lines[index]).top()
            self._growth = max(self._growth, top)
            self._order[index].first = (1 + uniform(&self.rng)) * (top + 1 if by_size else 1)
            self._order[index].second = index
        sort(self._order.begin(), self._order.end())
        return self._halve(0, self.plant.lines, 0)

    cdef int _halve(self, int first, int end, int depth) except -1 nogil:
        """Improve the lines _order[first:end], against the curve at this depth."""
        cdef int middle = (first + end) // 2, one = self._order[first].second
        if first + 1 == end:
            return self.improve_line(
                <FailureCurve>self._curves[depth], one, not (self.pinned and self.pinned[one]), 0
            )
        if first + 2 == end and self._visit_pair(one, self._order[middle].second, depth):
            return 0
        self._narrow(depth, first, end, middle, end)
        self._halve(first, middle, depth + 1)
        self._narrow(depth, first, end, first, middle)
        return self._halve(middle, end, depth + 1)

    cdef bint _visit_pair(self, int one, int other, int depth) except -1 nogil:
        """Try moves on a pair of lines. Return True if they need no moves of their own."""
        self.trade(<FailureCurve>self._curves[depth], one, other)
        cdef double mine = self.effort(one), theirs = self.effort(other)
        if self.pinned or uniform(&self.rng) > REBALANCE_CHANCE * max(mine, theirs):
            return False
        if uniform(&self.rng) * (mine + theirs) > mine:
            one, other = other, one
        if not (<WorkingLine>self.lines[one]).is_built():
            return False
        self.rebalance(<FailureCurve>self._curves[depth], one, other)
        return True

    cdef int _narrow(self, int depth, int first, int end, int out, int out_end) except -1 nogil:
        """Make the curve for the next depth, by taking _order[out:out_end] out of focus."""
        cdef int64_t span = self._growth
        cdef PyObject* line
        cdef int place
        (<FailureCurve>self._curves[depth + 1]).copy(<FailureCurve>self._curves[depth])
        for place in range(first, end):
            span += (<WorkingLine>self.lines[self._order[place].second]).top()
        for place in range(out, out_end):
            line = self.lines[self._order[place].second]
            span -= (<WorkingLine>line).top()
            (<FailureCurve>self._curves[depth + 1]).fix_line((<WorkingLine>line).output, span)
            self.watch.tick(20 * (self.plant.lines + 100) * (<WorkingLine>line).output.size)
        return 0
