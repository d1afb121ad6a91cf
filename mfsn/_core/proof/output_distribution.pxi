# Series and parallel composition of optimistic output distributions. All rounding is toward more
# output, so the failure probabilities that result are lower bounds.
#
# Needs nothing from its siblings.

from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

# The terms of a long sum are merged until each adds this share to the weight before it.
cdef double COARSENESS = 0.03
cdef size_t LONG = 64


cdef struct TailStep:
    # An output distribution is a list of these steps by rising output, and the last is the greatest
    # output possible. A step applies to every amount above the previous step's output, up to its
    # own.
    int64_t output
    double fail     # the probability of making less than the amount
    double reach    # the probability of making at least the amount


cdef struct Term:
    # The failure probability is a sum of weight * Pr(one line makes less than `wanted`).
    double wanted
    double weight


cdef int in_series(
    const vector[TailStep]& one, const vector[TailStep]& other, vector[TailStep]& both
) except -1 nogil:
    """Set `both` to the distribution of the lesser of two independent outputs."""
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
    """Subtract one more line's output from the demand in `terms`.

    The terms are sorted by falling `wanted`, both before and after.
    """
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
