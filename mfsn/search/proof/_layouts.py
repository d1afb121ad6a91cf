"""The choices of which lines to build. Each is proven as a plant whose lines are all compulsory."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

from ..._core.plant.kernel import CostBound
from ...model._case import Case
from ...model._design import Design
from ...model._errors import InputError, TooLargeError
from ...model._numbered import numbered

_MOST_LAYOUTS = 256


@dataclass(frozen=True)
class Layout:
    case: Case
    lines: list[int]  # the positions of its lines in the whole plant


def layouts_of(case: Case) -> Iterator[Layout]:
    """Yield each layout that allows a design, ignoring the order of interchangeable lines."""
    numbers = numbered(case)
    if not numbers.has_rules:
        yield Layout(case, list(range(case.lines)))
        return
    alike: dict[bytes, list[int]] = defaultdict(list)
    for line, machines in enumerate(numbers.installed):
        if machines.any():
            alike[machines.tobytes()].append(line)
    new = sorted(set(range(case.lines)).difference(*alike.values()))
    groups = [*alike.values(), new]
    spare = case.lines - numbers.min_lines
    taken = [range(max(0, len(group) - spare), len(group) + 1) for group in groups]
    free = CostBound(numbers.plant).keeping_is_free and not case.limits
    for number, group in enumerate(groups[:-1]):
        # A fully installed line costs nothing, so only a limit is a reason to leave it out.
        if free and (numbers.installed[group[0]] > 0).sum() == numbers.processes:
            taken[number] = range(len(group), len(group) + 1)
    if math.prod(map(len, taken)) > _MOST_LAYOUTS:
        raise TooLargeError("a proof cannot take so many choices of lines; use the method 'local'")
    for sizes in product(*taken):
        lines = [line for group, size in zip(groups, sizes, strict=True) for line in group[:size]]
        if len(lines) >= numbers.min_lines:
            standing, today = lines[: len(lines) - sizes[-1]], case.installed
            installed = today and Design(today.supplier[standing], today.count[standing])
            with suppress(InputError):  # The stock or a limit may not allow this many lines.
                fixed = replace(
                    case, lines=len(lines), min_lines=None, kinds=None, installed=installed
                )
                yield Layout(fixed, lines)
