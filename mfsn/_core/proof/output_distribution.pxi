# Arithmetic on optimistic distributions of output. Whatever it rounds, it rounds toward more output.

from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

# A long sum's terms are joined until each adds this share to the weight before it.
cdef double COARSENESS = 0.03
cdef size_t LONG = 64


cdef struct TailStep:
    # A distribution of output is a list of these, by rising output; no more than the last can be made.
    # For every amount above the step before, and up to `output`, the chances are:
    int64_t output
    double fail     # of making less
    double reach    # of making as much


cdef struct Term:
    # A chance of missing the demand is a sum of weight * Pr(one line makes less than `wanted`).
    double wanted
    double weight


cdef int in_series(
    const vector[TailStep]& one, const vector[TailStep]& other, vector[TailStep]& both
) except -1 nogil:
    """The distribution of the lesser of two independent outputs."""
    cdef size_t left = 0, right = 0, used = 0
    cdef TailStep mine, theirs
    both.resize(one.size() + other.size())
    while left < one.size() and right < other.size():
        mine, theirs = one[left], other[right]
        both[used] = TailStep(
            min(mine.output, theirs.output),
            mine.fail + mine.reach * theirs.fail,
            mine.reach * theirs.reach,
        )
        used += 1
        left += mine.output <= theirs.output
        right += theirs.output <= mine.output
    both.resize(used)
    return 0


cdef int add_output(
    vector[Term]& terms, const vector[TailStep]& line, double negligible, vector[Term]& scratch
) except -1 nogil:
    """Let another line help. The terms run from the most wanted down, before and after."""
    cdef size_t term, step, used = 0
    cdef double below, above, made, carried = 0.0, before = 0.0
    scratch.resize(terms.size() * (line.size() + 1))
    for term in range(terms.size()):
        below = made = 0.0
        for step in range(line.size() + 1):
            if made >= terms[term].wanted:
                break
            above = max(below, line[step].fail) if step < line.size() else max(below, 1.0)
            scratch[used] = Term(terms[term].wanted - made, terms[term].weight * (above - below))
            used += above > below
            if step < line.size():
                below, made = above, line[step].output
    if terms.size() > 1:
        sort(scratch.begin(), scratch.begin() + used, more_wanted)
    terms.clear()
    for term in range(used):
        carried += scratch[term].weight
        if term + 1 < used and (
            scratch[term + 1].wanted == scratch[term].wanted
            or carried < negligible
            or (used > LONG and carried < COARSENESS * before)
        ):
            continue
        terms.push_back(Term(scratch[term].wanted, carried))
        before, carried = before + carried, 0.0
    return 0


cdef bint more_wanted(const Term& one, const Term& other) noexcept nogil:
    return one.wanted > other.wanted
