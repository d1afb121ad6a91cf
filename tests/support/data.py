"""Stored plants and reference figures."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

import mfsn

DATA = Path(__file__).parent.parent / "data"


def figures(name):
    return json.loads((DATA / f"{name}.json").read_text(encoding="utf-8"))


def plant(name, **overrides):
    path = DATA / "cases" / f"{name}.toml"
    return mfsn.load_case(path if path.exists() else name, **overrides)


def indices(case, names):
    return [[known.index(n) for known, n in zip(case.suppliers, row, strict=True)] for row in names]


def excess_cost(front, name):
    """Return the mean of (cheapest cost that reaches a target / best known cost - 1).

    A target that no design reaches counts as 100%, and none counts more.
    """
    known = figures("reference/best-known")
    excess = [
        next((design.cost / best - 1 for design in front if design.reliability >= target), 1.0)
        for target, best in zip(known["targets"], known[name], strict=True)
    ]
    return float(np.minimum(excess, 1).mean())


def scaled(case, times):
    """Multiply the lines, the demand and the stock by `times`."""
    offers = [replace(offer, stock=times * offer.stock) for offer in case.offers]
    return replace(case, lines=times * case.lines, demand=times * case.demand, offers=offers)


def without_processes(document):
    """Return a JSON document as it was written before designs named their processes."""
    if isinstance(document, dict):
        return {key: without_processes(v) for key, v in document.items() if key != "processes"}
    return list(map(without_processes, document)) if isinstance(document, list) else document
