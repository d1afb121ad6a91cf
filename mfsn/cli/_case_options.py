"""The case that CASE and the options beside it describe."""

import re
from argparse import Namespace
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from ..io._case_file import bundled_cases, complete_case, read_case_arguments
from ..io._documents import is_json
from ..io._result_file import load_result, result_in
from ..model._case import Case
from ..model._case_parts import Repair
from ..model._checks import shown
from ..model._errors import InputError, located
from ..reliability._headroom import with_margin

_SIMPLE_RULES = ("min_lines", "line_cost", "line_reliability", "kinds", "mixing")


def case_of(options: Namespace) -> Case:
    return case_from(options, *fields_of(options))


def fields_of(options: Namespace) -> tuple[dict[str, Any], Path | None]:
    given = {"lines": options.lines, "demand": options.demand, "installed": options.installed}
    given |= {"repairs": options.repair and []} | rules_of(options)
    if options.case not in bundled_cases() and is_json(path := result_in(Path(options.case))):
        stored = load_result(path).case
        found = {field.name: getattr(stored, field.name) for field in fields(stored)}
        return found | {name: value for name, value in given.items() if value is not None}, Path()
    with located(options.case):
        return read_case_arguments(options.case, given, options.sheet, options.encoding)


def case_from(options: Namespace, found: dict[str, Any], folder: Path | None) -> Case:
    with located(options.case):
        case = complete_case(found, folder)
    if options.room:
        with located("--room"):
            case = replace(case, room=room_of(options.room, case.processes, case.room))
    if options.repair:
        with located("--repair"):
            case = replace(case, repairs=[_repair(text, case) for text in options.repair])
    return case if options.margin is None else with_margin(case, options.margin)


def rules_of(options: Namespace) -> dict[str, Any]:
    """The site rules that were given and that name no process."""
    rules = {name: getattr(options, name) for name in _SIMPLE_RULES}
    rules["limits"] = options.limit and dict(options.limit)
    return {name: value for name, value in rules.items() if value is not None}


def room_of(
    given: list[tuple[str, float]], processes: Sequence[str], before: int | Mapping[str, int] | None
) -> Any:
    """A number alone holds for every process that is not named."""
    named = {_process(name, processes): room for name, room in given}
    usual: Any = named.pop("", before)
    if not named:
        return usual
    if isinstance(usual, int | float):
        usual = dict.fromkeys(processes, usual)
    return {**(usual or {}), **named}


def _repair(text: str, case: Case) -> Repair:
    """A process may have a colon in its name, so try each."""
    readings: list[tuple[str, Any]] = [(text, 1)]
    if last := re.fullmatch(r"(.*:.*):\s*(\d+|inf)\s*", text):
        readings.append((last[1], float(last[2])))
    repairs = [
        ([_process(name.strip(), case.processes) for name in (pair[:i], pair[i + 1 :])], passes)
        for pair, passes in readings
        for i, letter in enumerate(pair)
        if letter == ":"
    ]
    if not repairs:
        raise InputError(f"give two processes as AT:BACK_TO, not {shown(text)}")
    (at, back_to), passes = max(repairs, key=lambda r: sum(name in case.processes for name in r[0]))
    return Repair(at, back_to, passes)


def _process(name: str, processes: Sequence[str]) -> str:
    """Letter case does not matter, and whole words of a name will do if no other has them."""
    wanted = name.casefold()
    for fitting in (
        [known for known in processes if known == name],
        [known for known in processes if known.casefold() == wanted],
        [known for known in processes if wanted and f" {wanted} " in f" {known.casefold()} "],
    ):
        if len(fitting) == 1:
            return fitting[0]
    return name
