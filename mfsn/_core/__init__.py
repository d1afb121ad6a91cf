"""Compiled kernels. They trust their input and run without the GIL."""

try:
    from . import parallel as parallel
except ImportError as error:
    raise ImportError(
        "mfsn's compiled core is not built for this Python. In the checkout, run `make build` or"
        " `pip install -e .`; after a plain `pip install .`, start Python from another folder."
    ) from error
