"""mfsn evaluate"""

from argparse import Namespace
from dataclasses import asdict

from ..io._design_file import load_design
from ..model._design import ScoredDesign, stock_breaches
from ..reliability._evaluate import evaluate
from ._case_options import case_of
from ._display import headline, show_case, show_shopping_list
from ._parser import settings_of
from ._status import DONE
from ._terminal import say, show_json


def run(options: Namespace) -> int:
    case = case_of(options)
    design = load_design(case, options.design)
    score = evaluate(case, design.supplier, design.count, **settings_of(options))
    if options.json:
        show_json(asdict(score))
        return DONE
    figures = (score.cost, score.reliability, score.unreliability)
    show_case(case)
    say(headline(ScoredDesign(design.supplier, design.count, *figures)))
    for breach in stock_breaches(case, design):
        say(f"Over stock: {breach}", "red")
    if score.within_stock:
        say("Within stock")
    say()
    show_shopping_list(case, design)
    return DONE
