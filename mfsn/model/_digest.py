"""Fingerprints that are the same in every process, and in every release."""

import hashlib
import json
from dataclasses import astuple

from ._case import Case, rules_given, rules_in_force
from ._case_parts import use_of


def digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def case_digest(case: Case) -> str:
    """Return a hash that changes whenever anything in the plant changes.

    Stored runs are named by this hash, so it must not change between releases. Each field is
    therefore listed explicitly, and a new field may be included only for cases that use it.
    """
    demand: object = case.demand
    if not isinstance(case.demand, int):
        demand = [(level.units, level.weight) for level in case.demand]
    offers = [
        (o.process, o.supplier, o.cost, o.reliability, o.capacity, o.yield_rate, o.stock)
        for o in case.offers
    ]
    repairs = [(repair.at, repair.back_to) for repair in case.repairs]
    rules = _site_rules(case)
    return digest(case.name, case.lines, demand, offers, repairs, *[rules] * bool(rules))


def _site_rules(case: Case) -> dict[str, object]:
    rules = rules_given(case)
    if case.installed:
        rules["installed"] = case.installed.supplier.tolist(), case.installed.count.tolist()
    if case.limits:
        rules["uses"] = {name: [use_of(o, name) for o in case.offers] for name in case.limits}
    if case.discounts:
        rules["discounts"] = [(d.process, d.supplier, d.quantity, d.cost) for d in case.discounts]
    if case.ownership:
        costs = [(offer.running_cost, offer.unit_cost) for offer in case.offers]
        rules["ownership"] = astuple(case.ownership), costs
    if "passes" in rules_in_force(case):
        rules["passes"] = [repair.passes for repair in case.repairs]
    return rules
