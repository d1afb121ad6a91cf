"""mfsn evaluate"""

from argparse import Namespace
from dataclasses import asdict, replace

from ..io._design_file import load_design
from ..model._bill import stock_breaches
from ..model._design import ScoredDesign
from ..reliability._evaluate import evaluate
from ..reliability._explain import explain
from ..search._settings import available_cores
from ._case_options import case_of
from ._display import headline, show_case, show_shopping_list
from ._explanation import show_explanation
from ._parser import settings_of
from ._status import DONE
from ._terminal import say, show_json


def run(options: Namespace) -> int:
    case, settings = case_of(options), settings_of(options)
    design = load_design(case, options.design)
    arrays = design.supplier, design.count
    score = evaluate(case, *arrays, settings.pop("engine", "convolution"))
    why = replace(explain(case, *arrays, threads=available_cores(), **settings), **vars(score))
    if options.json:
        show_json(asdict(why))
        return DONE
    show_case(case)
    say(headline(ScoredDesign(*arrays, score.cost, score.reliability, score.unreliability)))
    for breach in stock_breaches(case, design):
        say(f"Over stock: {breach}", "red")
    if score.within_stock:
        say("Within stock")
    if why.shortfall:
        say(str(why.shortfall), "red")
    say()
    show_shopping_list(case, design)
    show_explanation(why)
    return DONE
