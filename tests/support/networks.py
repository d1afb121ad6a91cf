"""Grid networks, and the d-MPs of any small network by brute force."""

from itertools import product

import numpy as np

import mfsn


def grid_arcs(rows, columns, capacity):
    """The edges row by row, which is a good order of components for a decision diagram."""
    return [
        ((row, column), end, capacity)
        for row, column in product(range(rows), range(columns))
        for end in ((row, column + 1), (row + 1, column))
        if end[0] < rows and end[1] < columns
    ]


def grid_union(grid):
    """The d-MPs and pmfs of an entry of reference/grids.json."""
    rows, columns = grid["rows"], grid["columns"]
    arcs = grid_arcs(rows, columns, len(grid["pmf"]) - 1)
    vectors = mfsn.minimal_flows(
        arcs, (0, 0), (rows - 1, columns - 1), grid["demand"], directed=False
    )
    return vectors, [grid["pmf"]] * len(arcs)


def flows_by_brute_force(arcs, source, sink, demand, directed):
    """The minimal states whose every cut carries the demand."""
    vertices = {end for arc in arcs for end in arc[:2]} - {source, sink}
    states = np.indices([arc[2] + 1 for arc in arcs]).reshape(len(arcs), -1).T
    works = np.ones(len(states), dtype=bool)
    for chosen in product([False, True], repeat=len(vertices)):
        near = {source, *(v for v, taken in zip(vertices, chosen, strict=True) if taken)}
        crossing = [
            (tail in near and head not in near)
            or (not directed and head in near and tail not in near)
            for tail, head, _ in arcs
        ]
        works &= states @ np.array(crossing, dtype=int) >= demand
    enough = set(map(tuple, states[works].tolist()))
    return sorted(
        state
        for state in enough
        if not any((*state[:n], state[n] - 1, *state[n + 1 :]) in enough for n in range(len(arcs)))
    )
