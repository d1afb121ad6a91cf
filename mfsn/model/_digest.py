"""Fingerprints that are the same in every process, and in every release."""

import hashlib
import json

from ._case import Case


def digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def case_digest(case: Case) -> str:
    """Changes with anything in the case.

    Stored runs are named by it. So each field is spelt out, and a new one may join only where a
    case uses it.
    """
    demand: object = case.demand
    if not isinstance(case.demand, int):
        demand = [(level.units, level.weight) for level in case.demand]
    offers = [
        (o.process, o.supplier, o.cost, o.reliability, o.capacity, o.yield_rate, o.stock)
        for o in case.offers
    ]
    repairs = [(repair.at, repair.back_to) for repair in case.repairs]
    return digest(case.name, case.lines, demand, offers, repairs)
