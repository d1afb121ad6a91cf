"""The command `mfsn choose`, which picks one design from a stored result."""

from argparse import Namespace
from typing import Any

from ..io._design_file import design_document
from ..io._documents import plain
from ..io._result_file import load_result, result_in
from ..io._site_figures import installed_figures, purchase_figures
from ..model._words import HEADROOM, chance, demand_of, headroom_in_words, percent
from ..reliability._headroom import THIN
from ..reliability._remarks import token_lines_in_words
from ..result._choice import Choice, NoDesignError
from ..result._result import Result
from ..result._rows import proof_status
from ._display import headline, show_case_and_installed, show_shopping_list
from ._parser import settings_of
from ._status import DONE, NOT_FOUND
from ._terminal import say, show_json


def run(options: Namespace) -> int:
    path, rule = result_in(options.result), settings_of(options)
    result, margin = load_result(path), rule.get("margin", 0.0)
    try:
        choice = result._choice(**rule)
    except NoDesignError as error:
        say(f"mfsn: {error}", stderr=True)
        if margin and result.front:
            command = result._advice.margin_caveat(margin, str(path))[1]
            say(f"To search for that demand: {command}", stderr=True)
        return NOT_FOUND
    if options.json:
        show_json(_choice_json(result, choice, rule, str(path)))
    else:
        _show_choice(result, choice, rule, str(path))
    return DONE


def _choice_json(result: Result, choice: Choice, rule: dict[str, Any], path: str) -> dict[str, Any]:
    case, advice, position = result.case, result._advice, choice.position
    design, (headroom,) = result.front[position], advice.headrooms([position])
    document: dict[str, Any] = {"index": position, "proven": position < result._proven}
    if best := choice.compromise:
        document |= {"weights": best.weights, "closeness": best.closeness}
    document["headroom"] = headroom
    if headroom is not None and headroom < THIN:
        robust = advice.robust_alternative(position, rule.get("target"))
        document["holding"] = robust and {
            "index": robust.position,
            "cost": plain(robust.design.cost),
        }
    if margin := rule.get("margin"):
        document["at_margin"] = {
            "margin": margin,
            "reliability": choice.design.reliability,
            "unreliability": choice.design.unreliability,
            "command": advice.margin_caveat(margin, path)[1],
        }
    site = purchase_figures(case, design, with_bill=True) | installed_figures(case)
    return document | design_document(case, design) | site


def _show_choice(result: Result, choice: Choice, rule: dict[str, Any], path: str) -> None:
    case, advice, position = result.case, result._advice, choice.position
    design, margin = result.front[position], rule.get("margin")
    if choice.compromise:
        title = f"Best for weights {choice.compromise._label}"
    elif "target" in rule:
        title = f"Cheapest to reach {rule['target']}"
    else:
        title = f"Most reliable within {rule['budget']:,.15g}"
    show_case_and_installed(case)
    if margin:
        raised = chance(choice.design.reliability, choice.design.unreliability)
        demand = demand_of(advice.chooser(margin).case)
        say(f"{title} at {percent(margin)} more demand ({demand}): reliability {raised} there")
        title = f"At demand {demand_of(case)}"
    say(f"{title}: {headline(case, design)}; {proof_status(position, result._proven)}")
    say(f"Headroom {headroom_in_words(*advice.headrooms([position]))}: {HEADROOM}.")
    if warning := advice.warning(position, rule.get("target")):
        say(warning, "yellow")
    if margin:
        sentence, command = advice.margin_caveat(margin, path)
        say(sentence)
        say(f"  {command}")
    say()
    show_shopping_list(case, design, whole=True)
    if case.ownership:
        from ..search._cheapest_to_buy import cheapest_to_buy_in_words  # slow to import

        say()
        say(cheapest_to_buy_in_words(result, design, None if margin else rule.get("target")))
    for sentence in token_lines_in_words(case, [design]):
        say(sentence, "yellow")
    if transfer := advice.best_transfer(position):
        say()
        say(transfer)
