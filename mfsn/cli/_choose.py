"""mfsn choose"""

from argparse import Namespace

from ..decision._compromise import EQUAL_WEIGHTS, checked_weights, compromise
from ..io._design_file import design_document
from ..io._result_file import load_result, result_in
from ..io._site_figures import installed_figures, purchase_figures
from ..reliability._remarks import today_in_words, token_lines_in_words
from ..search._result import NoDesignError
from ._display import headline, show_case, show_shopping_list
from ._parser import settings_of
from ._status import DONE, NOT_FOUND
from ._terminal import say, show_json


def run(options: Namespace) -> int:
    result = load_result(result_in(options.result))
    rule = settings_of(options) or {"weights": EQUAL_WEIGHTS}
    try:
        design = result.choose(**rule)
    except NoDesignError as error:
        say(f"mfsn: {error}", stderr=True)
        return NOT_FOUND
    index = result.front.index(design)
    document: dict[str, object] = {"index": index, "proven": index < result._proven}
    if "weights" in rule:
        chosen = compromise(result.front, checked_weights(rule["weights"]))
        document |= {"weights": chosen.weights, "closeness": chosen.closeness}
        title = "Best for weights {:.3g}, {:.3g}".format(*chosen.weights)
    elif "target" in rule:
        title = f"Cheapest to reach {rule['target']}"
    else:
        title = f"Most reliable within {rule['budget']:,.15g}"
    case = result.case
    if options.json:
        site = purchase_figures(case, design, with_bill=True) | installed_figures(case)
        show_json(document | design_document(case, design) | site)
        return DONE
    show_case(case)
    for sentence in today_in_words(case):
        say(sentence)
    say(f"{title}: {headline(design)}; {result._status(index)}")
    say()
    show_shopping_list(case, design, whole=True)
    for sentence in token_lines_in_words(case, [design]):
        say(sentence, "yellow")
    return DONE
