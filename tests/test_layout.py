import ast
import re

import mfsn
from tests.support.processes import ROOT

LAYERS = ["cli", "_batch", "report", "study", "io", "search", "decision", "reliability", "model"]
LAYERS += ["_core", "_version"]


def test_imports_point_down():
    for path in (ROOT / "mfsn").glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == 2:
                layer = node.module.split(".")[0]
                assert LAYERS.index(layer) > LAYERS.index(path.parent.name), path


def test_every_public_name_loads_and_is_documented():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in mfsn.__all__:
        assert getattr(mfsn, name).__doc__
        assert re.search(rf"`{name}\b", page), name
