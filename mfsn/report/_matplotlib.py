"""Settings under which Matplotlib can write files, whatever the user's configuration is."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def drawing_files() -> Iterator[None]:
    # Jupyter passes on a backend that another environment may lack, and the import then fails.
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        # Set the backend as the import would have done, for the user's own plots.
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend
    # Publishers refuse the default Type 3 fonts. Names are plain text, which LaTeX would misread.
    with matplotlib.rc_context({"pdf.fonttype": 42, "font.size": 9, "text.usetex": False}):
        yield
