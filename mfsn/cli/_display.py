"""Cases, fronts and designs as a person reads them."""

from collections import defaultdict
from itertools import groupby

from ..model._bill import bill_of
from ..model._case import Case
from ..model._design import Design, ScoredDesign
from ..model._words import figures_of, money, plant_of, plural
from ..search._odds import first_reaching
from ..search._result import Result
from ._terminal import say, show_table

_MILESTONES = (0.8, 0.9, 0.95, 0.99, 0.999, 0.9999)
LINES_ACROSS = 4  # with more lines than this, each gets a row and not a column
_STOPS = {
    "time_limit": "stopped at the time limit",
    "iterations": "stopped at the iteration limit",
    "stall": "stopped when the front no longer improved",
    "proven": "finished the proof",
    "interrupted": "interrupted",
    "too_large": "stopped at a limit on size",
}


def show_case(case: Case) -> None:
    say(f"{case.name}: {plant_of(case)}", "bold")


def show_run(result: Result) -> None:
    say(
        f"{result.method}, seed {result.seed}: {result.evaluations:,} evaluations in"
        f" {result.time:.1f} s; {_STOPS.get(result.stopped, result.stopped)}"
    )


def show_front(result: Result) -> None:
    """Both ends, the cheapest design for some round reliabilities, and the compromises."""
    front = result.front
    notes = defaultdict(list, {0: ["cheapest"]})
    for target in _MILESTONES:
        if index := first_reaching(front, target):
            notes[index] = [f"first to reach {target}"]
    notes[len(front) - 1].append("most reliable")
    say()
    say(f"Front: {plural(len(front), 'design')}", "bold")
    show_table(
        ["cost", "reliability", "1 - R", "status", ""],
        ([*_row(result, index), ", ".join(notes[index])] for index in sorted(notes)),
        "rlrll",
    )
    say(result._proof_in_words())
    say()
    say("Recommended by TOPSIS", "bold")
    show_table(
        ["cost", "reliability", "1 - R", "status", "weights (reliability, cost)"],
        (
            [*_row(result, item.index), "{:.3g}, {:.3g}".format(*item.weights)]
            for item in result.compromises
        ),
        "rlrll",
    )


def _row(result: Result, index: int) -> list[str]:
    return [*figures_of(result.front[index]), result._status(index)]


def headline(design: ScoredDesign) -> str:
    return "cost {}, reliability {} (1 - R = {})".format(*figures_of(design))


def show_shopping_list(case: Case, design: Design) -> None:
    stations = [
        [
            f"{count} x {names[index]}"
            for names, index, count in zip(case.suppliers, *row, strict=True)
        ]
        for row in zip(design.supplier.tolist(), design.count.tolist(), strict=True)
    ]
    orders, costs = [], []
    for _, items, cost in bill_of(case, design).by_process():
        orders.append(", ".join(f"{item.machines} x {item.offer.supplier}" for item in items))
        costs.append(money(cost))
    if case.lines <= LINES_ACROSS:
        heads = ["process", *(f"line {line + 1}" for line in range(case.lines)), "cost"]
        rows = zip(case.processes, *stations, costs, strict=True)
        show_table(heads, rows, "l" * (case.lines + 1) + "r")
        return
    show_table(
        ["process", "in all", "cost"], zip(case.processes, orders, costs, strict=True), "llr"
    )
    say()
    alike = []
    for row, group in groupby(enumerate(stations, 1), key=lambda item: item[1]):
        lines = [line for line, _ in group]
        alike.append([f"{lines[0]}-{lines[-1]}" if lines[1:] else f"{lines[0]}", ", ".join(row)])
    show_table(["line", "machines at each process, in flow order"], alike, "rl")
