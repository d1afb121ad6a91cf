"""A design as a reliability block diagram, for repyability."""

from itertools import product

from repyability import RBD


def unreliability(lines, demand):
    """Return 1 - R, with each station as a block with a capacity for each number of machines."""
    edges, capacity, works = [], {}, {}
    for j, line in enumerate(lines):
        before = ["in"]
        for i, (output, pmf) in enumerate(line):
            block, levels = f"{j}/{i}", {}
            for level, chance in zip(output[1:].tolist(), pmf[1:], strict=True):
                levels[level] = levels.get(level, 0) + chance / pmf[1:].sum()
            capacity[block], works[block] = levels, pmf[1:].sum()
            edges += product(before, [block])
            before = [block]
        edges += product(before, ["out"])
    total = RBD(edges, capacity=capacity).system_capacity({b: min(p, 1) for b, p in works.items()})
    return float(total.probabilities[total.levels < demand].sum())
