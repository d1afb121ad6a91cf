"""Plants with ownership for the proofs."""

import random
from dataclasses import replace

from mfsn.model._errors import TooLargeError
from mfsn.search.proof._proof import PROVABLE, require_every_count

from .sites import RULES, mixed_site, one_kind_site, tiny_site, with_ownership
from .transfer_proofs import coupled_site, provable_site

BY_USE = ("running", "unit", "material")


def _any_lines(seed):
    rng = random.Random(seed)
    return tiny_site(seed, [rule for rule in RULES if rng.random() < 0.4])


def _one_line(seed):
    return _any_lines(7 * seed)


def _one_long_line(seed):
    return replace(coupled_site(2 * seed + 1), transfer_after=())


def _mixed_line(seed):
    return mixed_site(seed, 1)


FAMILIES = {
    "running costs, any lines": (_any_lines, ("running",)),
    "running costs, one kind": (one_kind_site, ("running",)),
    "running costs, one mixed line": (_mixed_line, ("running",)),
    "running costs, transfers": (provable_site, ("running",)),
    "running costs, transfers and wide yields": (coupled_site, ("running",)),
    "all costs, one line": (_one_line, BY_USE),
    "all costs, one line with nested repairs": (_one_long_line, BY_USE),
    "all costs, one mixed line": (_mixed_line, BY_USE),
    "all costs, one kind": (one_kind_site, BY_USE),
    "all costs and max_purchase, transfers": (provable_site, (*BY_USE, "cap")),
}


def owned_site(family, seed):
    """Draw a site of the family that a proof takes."""
    draw, terms = FAMILIES[family]
    case = with_ownership(draw(seed), seed, terms)
    try:
        require_every_count(case)
    except TooLargeError:
        return owned_site(family, seed + 100_003)
    return owned_site(family, seed + 100_003) if PROVABLE.refusal(case) else case
