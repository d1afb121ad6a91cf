"""Which machines to buy for parallel production lines: cost against the chance of meeting demand.

The names in `__all__`, and those of `mfsn.indicators`, are the public interface. Everything in the
subpackages is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _core as _core  # says what to do if it is not built
from ._version import __version__ as __version__

# Names load on first use, so that the command line starts without NumPy.
_NAMES = {
    "_batch": ["Batch", "analyse", "batch"],
    "decision._compromise": ["Compromise"],
    "decision._topsis": ["topsis"],
    "decision._weights": ["ahp_consistency", "ahp_weights", "entropy_weights"],
    "io._case_file": ["load_case", "save_case"],
    "io._checkpoint": ["Checkpoint"],
    "io._design_file": ["load_design", "save_design"],
    "io._records": ["Record", "load_records"],
    "io._result_file": ["load_result", "save_result"],
    "model._case": ["Case"],
    "model._design": ["Design", "ScoredDesign"],
    "model._errors": ["InputError", "InputWarning", "TooLargeError"],
    "model._generate": ["generate_case"],
    "model._case_parts": ["DemandLevel", "Discount", "Offer", "Repair"],
    "reliability._chain": ["MarkovChain", "markov_chain"],
    "reliability._headroom": ["headroom"],
    "reliability._evaluate": ["Score", "evaluate"],
    "reliability._explain": ["Explanation", "explain"],
    "reliability._patterns": ["minimal_patterns"],
    "reliability._union": ["union_probability"],
    "report._page": ["save_report"],
    "report._workbook": ["save_workbook"],
    "result._choice": ["NoDesignError"],
    "result._result": ["Result"],
    "search._solve": ["solve"],
    "search._limits": ["Progress"],
    "search.own._problem": ["Problem"],
    "search.own._pymoo": ["from_pymoo"],
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

if TYPE_CHECKING:
    from . import indicators as indicators
    from ._batch import Batch as Batch
    from ._batch import analyse as analyse
    from ._batch import batch as batch
    from .decision._compromise import Compromise as Compromise
    from .decision._topsis import topsis as topsis
    from .decision._weights import ahp_consistency as ahp_consistency
    from .decision._weights import ahp_weights as ahp_weights
    from .decision._weights import entropy_weights as entropy_weights
    from .io._case_file import load_case as load_case
    from .io._case_file import save_case as save_case
    from .io._checkpoint import Checkpoint as Checkpoint
    from .io._design_file import load_design as load_design
    from .io._design_file import save_design as save_design
    from .io._records import Record as Record
    from .io._records import load_records as load_records
    from .io._result_file import load_result as load_result
    from .io._result_file import save_result as save_result
    from .model._case import Case as Case
    from .model._case_parts import DemandLevel as DemandLevel
    from .model._case_parts import Discount as Discount
    from .model._case_parts import Offer as Offer
    from .model._case_parts import Repair as Repair
    from .model._design import Design as Design
    from .model._design import ScoredDesign as ScoredDesign
    from .model._errors import InputError as InputError
    from .model._errors import InputWarning as InputWarning
    from .model._errors import TooLargeError as TooLargeError
    from .model._generate import generate_case as generate_case
    from .reliability._chain import MarkovChain as MarkovChain
    from .reliability._chain import markov_chain as markov_chain
    from .reliability._evaluate import Score as Score
    from .reliability._evaluate import evaluate as evaluate
    from .reliability._explain import Explanation as Explanation
    from .reliability._explain import explain as explain
    from .reliability._headroom import headroom as headroom
    from .reliability._patterns import minimal_patterns as minimal_patterns
    from .reliability._union import union_probability as union_probability
    from .report._page import save_report as save_report
    from .report._workbook import save_workbook as save_workbook
    from .result._choice import NoDesignError as NoDesignError
    from .result._result import Result as Result
    from .search._limits import Progress as Progress
    from .search._solve import solve as solve
    from .search.own._problem import Problem as Problem
    from .search.own._pymoo import from_pymoo as from_pymoo
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "indicators":
            return import_module("mfsn.indicators")
        if name not in _HOMES:
            raise AttributeError(f"module 'mfsn' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f"mfsn.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "indicators"]
