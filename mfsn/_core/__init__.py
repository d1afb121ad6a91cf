"""Compiled kernels. They trust their input and run without the GIL.

Each folder is one extension module, `kernel`, made of the folder's .pxi files.
"""

import os

# With OMP_PROC_BIND or OMP_PLACES set, OpenMP pins the thread that loads it to one core, and every
# process that it starts would inherit that.
_CORES = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
try:
    from .common import kernel as kernel
except ImportError as error:
    raise ImportError(
        "mfsn's compiled core is not built for this Python. In the checkout, run `make build` or"
        " `pip install -e .`; after a plain `pip install .`, start Python from another folder."
    ) from error
if _CORES and os.sched_getaffinity(0) != _CORES:
    os.sched_setaffinity(0, _CORES)
