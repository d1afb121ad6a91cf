"""The command `mfsn info`, which says how the package was built."""

import platform
from argparse import Namespace

import numpy as np

from .._core.common import kernel
from .._core.union.kernel import VECTOR_LIMIT
from .._host import available_cores
from .._version import __version__
from ..io._case_file import bundled_cases
from ._status import DONE
from ._terminal import say, show_json


def run(options: Namespace) -> int:
    facts = {
        "version": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "platform": f"{platform.system()} {platform.machine()}",
        "compiler": kernel.COMPILER,
        "cython": kernel.CYTHON,
        "threads": available_cores() if kernel.THREADED else 1,
        "simd": kernel.chosen,
        "bounds_check": kernel.BOUNDS_CHECK,
        "pattern_limit": VECTOR_LIMIT,
        "cases": bundled_cases(),
    }
    if options.json:
        show_json(facts | {"openmp": kernel.THREADED})  # scripts know threads by this key
        return DONE
    for name, value in facts.items():
        if isinstance(value, bool):
            value = "yes" if value else "no"
        say(f"{name:<14} {', '.join(value) if isinstance(value, list) else value}")
    return DONE
