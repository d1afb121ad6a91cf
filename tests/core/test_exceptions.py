"""A `noexcept` function prints an exception and carries on, which would lose Ctrl-C."""

import re
import tomllib

import pytest
from Cython.Compiler.Main import compile as translate

from tests.support.processes import ROOT

pytestmark = pytest.mark.lint
DIRECTIVES = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["mfsn"]["cython"]


def functions_that_drop_exceptions(source, folder):
    """The functions for which Cython writes code that drops an exception."""
    options = {"output_file": str(folder / "out.cpp"), "include_path": [str(ROOT)], "cplus": True}
    assert not translate(str(source), compiler_directives=DIRECTIVES, **options).num_errors
    return re.findall(r'__Pyx_WriteUnraisable\("([^"]+)"', (folder / "out.cpp").read_text("utf-8"))


@pytest.mark.parametrize(
    "source", sorted(ROOT.glob("mfsn/_core/*/*.pyx")), ids=lambda p: p.parts[-2]
)
def test_no_kernel_can_swallow_an_exception(source, tmp_path):
    assert functions_that_drop_exceptions(source, tmp_path) == []


def test_a_function_that_swallows_an_exception_is_detected(tmp_path):
    (source := tmp_path / "sample.pyx").write_text("""
cdef int tick() except -1 nogil:
    return 0

cdef int guess() noexcept nogil:
    return tick()
""")
    assert functions_that_drop_exceptions(source, tmp_path) == ["sample.guess"]
