"""The command `mfsn evaluate`, which scores one design, and explains it."""

from argparse import Namespace
from dataclasses import asdict, replace

from .._host import available_cores
from ..io._design_file import load_design
from ..io._site_figures import installed_figures, purchase_figures
from ..model._design import ScoredDesign
from ..model._layout import kinds_by_section
from ..model._numbered import numbered
from ..model._words import HEADROOM, headroom_in_words, percent
from ..reliability._evaluate import evaluate
from ..reliability._explain import explain
from ..reliability._headroom import THIN
from ._case_options import case_from_options
from ._display import headline, show_case_and_installed, show_shopping_list
from ._explanation import show_explanation
from ._parser import settings_of
from ._status import DONE
from ._terminal import say, show_json


def run(options: Namespace) -> int:
    case, settings = case_from_options(options), settings_of(options)
    design = load_design(case, options.design)
    arrays = design.supplier, design.count
    score = evaluate(case, *arrays, settings.pop("engine", "convolution"))
    why = replace(explain(case, *arrays, threads=available_cores(), **settings), **vars(score))
    if options.json:
        site = purchase_figures(case, design, with_bill=True) | installed_figures(case)
        figures = asdict(why)
        if not case.ownership:
            del figures["purchase"]
        show_json(site | figures)
        return DONE
    show_case_and_installed(case)
    scored = ScoredDesign(
        *arrays, score.cost, score.reliability, score.unreliability, score.purchase
    )
    say(headline(case, scored))
    if why.reliability and why.headroom is not None:
        thin = f" That is under {percent(THIN)}." * (why.headroom < THIN)
        say(f"Headroom {headroom_in_words(why.headroom)}: {HEADROOM}.{thin}", "yellow" * bool(thin))
    for breach in why.breaches:
        say(f"Not feasible: {breach}", "red")
    if why.feasible:
        say("Within stock" + " and the site rules" * numbered(case).has_rules)
    if why.shortfall:
        say(str(why.shortfall), "red")
    say()
    show_shopping_list(case, scored, whole=True)
    show_explanation(case, why, kinds_by_section(case, design))
    return DONE
