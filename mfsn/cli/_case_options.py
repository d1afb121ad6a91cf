"""The case that CASE, --lines, --demand and --repair describe."""

from argparse import Namespace
from dataclasses import replace

from ..io._case_file import load_case
from ..model._case import Case, Repair
from ..model._checks import shown
from ..model._errors import InputError, located


def case_of(options: Namespace) -> Case:
    case = load_case(
        options.case,
        lines=options.lines,
        demand=options.demand,
        repairs=options.repair and [],
        sheet=options.sheet,
        encoding=options.encoding,
    )
    if not options.repair:
        return case
    with located("--repair"):
        return replace(case, repairs=[_repair(text, case) for text in options.repair])


def _repair(text: str, case: Case) -> Repair:
    """A process may have a colon in its name, so try each."""
    splits = [(text[:i].strip(), text[i + 1 :].strip()) for i, c in enumerate(text) if c == ":"]
    if not splits:
        raise InputError(f"give two processes as AT:BACK_TO, not {shown(text)}")
    pairs = [[_process(name, case) for name in names] for names in splits]
    return Repair(*max(pairs, key=lambda names: sum(name in case.processes for name in names)))


def _process(name: str, case: Case) -> str:
    """Letter case does not matter, and whole words of a name will do if no other has them."""
    wanted = name.casefold()
    for fitting in (
        [known for known in case.processes if known == name],
        [known for known in case.processes if known.casefold() == wanted],
        [known for known in case.processes if f" {wanted} " in f" {known.casefold()} "],
    ):
        if len(fitting) == 1:
            return fitting[0]
    return name
