"""Compiled kernels. They trust their input and run without the GIL.

Each folder is one extension module, `kernel`, made of the folder's .pxi files.
"""

try:
    from .common import kernel as kernel
except ImportError as error:
    raise ImportError(
        "mfsn's compiled core is not built for this Python. In the checkout, run `make build` or"
        " `pip install -e .`; after a plain `pip install .`, start Python from another folder."
    ) from error
