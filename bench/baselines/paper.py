"""Section 3 of the paper, step by step, in plain Python."""

from itertools import product
from math import ceil, comb, prod
from operator import le, truediv

import numpy as np


def reliability(case, supplier, count):
    offers = [[case.offer(i, u) for i, u in enumerate(line)] for line in supplier]
    stations = list(
        zip((o for line in offers for o in line), np.ravel(count).tolist(), strict=True)
    )
    pmfs = [
        [comb(y, k) * o.reliability**k * (1 - o.reliability) ** (y - k) for k in range(y + 1)]
        for o, y in stations
    ]
    loads = [line_loads(case, line) for line in offers]
    capacity = [offer.capacity for offer, _ in stations]
    most = [y * offer.capacity for offer, y in stations]
    patterns = set()
    for head in product(range(case.demand + 1), repeat=case.lines - 1):
        if sum(head) <= case.demand:
            shares = (*head, case.demand - sum(head))
            flow = [shares[j] * load for j, line in enumerate(loads) for load in line]
            if all(map(le, flow, most)):
                patterns.add(tuple(map(ceil, map(truediv, flow, capacity))))
    return union_probability(sorted(patterns), pmfs)


def line_loads(case, offers):
    """Return the stations' loads by Eqs. 9 to 14: build the Markov chain, and invert I - U."""
    index, size = case.processes.index, len(offers)
    owner, moves = list(range(size)), [(i, i + 1, o.yield_rate) for i, o in enumerate(offers)]
    moves[-1] = (size - 1, -1, offers[-1].yield_rate)
    for repair in case.repairs:
        at, first = index(repair.at), len(owner)
        owner += range(index(repair.back_to), at + 1)
        moves.append((at, first, 1 - offers[at].yield_rate))
        for state in range(first, len(owner)):
            onward = state + 1 if owner[state] < at else moves[at][1]
            moves.append((state, onward, offers[owner[state]].yield_rate))
    chain = np.zeros((len(owner), len(owner) + 1))  # the last column is good product
    for source, target, chance in moves:
        chain[source, target] = chance
    visits = np.linalg.inv(np.eye(len(owner)) - chain[:, :-1])[0]
    return (np.bincount(owner, visits) / (visits @ chain[:, -1])).tolist()


def union_probability(vectors, pmfs):
    """Compute the probability of the union by RSDP, dropping non-minimal vectors at each level."""
    at_least = [[sum(pmf[s:]) for s in range(len(pmf))] for pmf in pmfs]

    def union(vectors):
        total = 0.0
        for i, vector in enumerate(vectors):
            total += prod(tail[s] for tail, s in zip(at_least, vector, strict=True))
            total -= union(minimal([tuple(map(max, other, vector)) for other in vectors[:i]]))
        return total

    return union(minimal(vectors))


def minimal(vectors):
    kept = []
    for vector in reversed(vectors):
        if not any(below(other, vector) for other in kept):
            kept = [other for other in kept if not below(vector, other)]
            kept.append(vector)
    return kept[::-1]


def below(one, other):
    return all(map(le, one, other))
