import ast
import re
from graphlib import TopologicalSorter

import mfsn
from mfsn.model import _size_limits
from tests.support.processes import ROOT

LAYERS = ["cli", "_batch", "indicators", "report", "study", "io", "search", "result", "decision"]
LAYERS += ["reliability", "model", "_core", "_arrays", "_host", "_version"]
SOURCES = {
    path.relative_to(ROOT / "mfsn").with_suffix("").parts: ast.parse(path.read_text("utf-8"))
    for path in (ROOT / "mfsn").rglob("*.py")
    if not path.name.startswith("__")
}


def imported_by(module):
    for node in ast.walk(SOURCES[module]):
        if isinstance(node, ast.ImportFrom) and node.level:
            place = module[: -node.level] + tuple(filter(None, (node.module or "").split(".")))
            yield from [place] if place in SOURCES else ((*place, a.name) for a in node.names)


def test_imports_point_down():
    for module in SOURCES:
        for other in imported_by(module):
            assert LAYERS.index(other[0]) >= LAYERS.index(module[0]), module


def test_no_imports_go_round_in_a_circle():
    order = list(TopologicalSorter({m: set(imported_by(m)) for m in SOURCES}).static_order())
    assert order.index(("model", "_case")) < order.index(("model", "_numbered"))


def test_only_a_case_reads_its_private_attributes():
    for path in (ROOT / "mfsn").rglob("*.py"):
        assert not re.search(r"case\._[a-z]", path.read_text("utf-8")), path


def test_the_kernels_allow_for_the_limits_of_a_case():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "mfsn").rglob("*.pxi"))
    found = {name: int(value) for name, value in re.findall(r"(\w+) = (\d[\d_]*)\b", source)}
    assert (found["MOST_PROCESSES"], found["NO_ROOM"]) == (
        _size_limits.PROCESSES,
        _size_limits.COUNT,
    )
    assert 2 ** found["LINE_BITS"] > _size_limits.LINES


def test_every_public_name_loads_and_is_documented():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in mfsn.__all__:
        assert getattr(mfsn, name).__doc__
        assert re.search(rf"`{name}\b", page), name
