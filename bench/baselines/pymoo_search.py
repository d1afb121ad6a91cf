"""pymoo's NSGA-II, with mfsn's evaluator, operators and constructed start."""

from pymoo.algorithms.moo.nsga2 import NSGA2

import mfsn


def nsga2(mutation):
    return mfsn.from_pymoo(NSGA2(100), initial="constructed", operators="paper", mutation=mutation)
