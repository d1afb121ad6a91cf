"""The model by brute force, in rational arithmetic. It shares no computation with the package."""

from collections import Counter
from fractions import Fraction
from itertools import product
from math import ceil, comb, floor, prod


def typed(number):
    return Fraction(repr(number))


def levels(case):
    if isinstance(case.demand, int):
        return [(case.demand, Fraction(1))]
    total = sum(typed(level.weight) for level in case.demand)
    return [(level.units, typed(level.weight) / total) for level in case.demand]


def loads(case, suppliers):
    """Return the loads and the raw input, by following every route that a raw unit can take."""
    yields = [typed(case.offer(i, u).yield_rate) for i, u in enumerate(suppliers)]
    index = case.processes.index
    back_to = {index(repair.at): index(repair.back_to) for repair in case.repairs}
    handled, good = [Fraction(0)] * len(yields), Fraction(0)
    routes = [(0, None, Fraction(1))]  # station, the repair that the unit is in, probability
    while routes:
        station, repair, chance = routes.pop()
        if station == len(yields):
            good += chance
            continue
        handled[station] += chance
        onward = None if repair == station else repair
        routes.append((station + 1, onward, chance * yields[station]))
        if repair is None and station in back_to:
            routes.append((back_to[station], station, chance * (1 - yields[station])))
    return [units / good for units in handled], 1 / good


def rates(case, suppliers):
    load, _ = loads(case, suppliers)
    return [typed(case.offer(i, u).capacity) / load[i] for i, u in enumerate(suppliers)]


def binomial(count, up):
    return [comb(count, k) * up**k * (1 - up) ** (count - k) for k in range(count + 1)]


def station_distributions(case, suppliers, counts):
    ups = [typed(case.offer(i, u).reliability) for i, u in enumerate(suppliers)]
    return [binomial(int(count), up) for count, up in zip(counts, ups, strict=True)]


def line_distribution(case, suppliers, counts):
    """Return the distribution of a line's output, by listing every state of its machines."""
    rate, pmf = rates(case, suppliers), Counter()
    for state in product(*map(enumerate, station_distributions(case, suppliers, counts))):
        output = min(floor(k * each) for (k, _), each in zip(state, rate, strict=True))
        pmf[output] += prod(chance for _, chance in state)
    return pmf


def reliability(case, supplier, count):
    total = {0: Fraction(1)}
    for suppliers, counts in zip(supplier, count, strict=True):
        pairs, total = (
            product(total.items(), line_distribution(case, suppliers, counts).items()),
            Counter(),
        )
        for (made, chance), (more, other) in pairs:
            total[made + more] += chance * other
    return sum(
        weight * chance
        for units, weight in levels(case)
        for made, chance in total.items()
        if made >= units
    )


def cost(case, supplier, count):
    return sum(
        typed(case.offer(i, u).cost) * int(y)
        for suppliers, counts in zip(supplier, count, strict=True)
        for i, (u, y) in enumerate(zip(suppliers, counts, strict=True))
    )


def patterns(case, supplier, count, demand):
    """Return the minimal patterns, by trying every split of the demand."""
    rate = [rates(case, suppliers) for suppliers in supplier]
    owned = [y for counts in count for y in counts]
    found = set()
    for shares in product(range(demand + 1), repeat=case.lines):
        if sum(shares) == demand:
            need = [ceil(d / each) for d, line in zip(shares, rate, strict=True) for each in line]
            if covers(owned, need):
                found.add(tuple(need))
    return {one for one in found if not any(covers(one, other) for other in found - {one})}


def covers(state, need):
    return all(have >= wanted for have, wanted in zip(state, need, strict=True))


def union(vectors, pmfs):
    return sum(
        prod(pmf[s] for pmf, s in zip(pmfs, state, strict=True))
        for state in product(*(range(len(pmf)) for pmf in pmfs))
        if any(covers(state, vector) for vector in vectors)
    )
