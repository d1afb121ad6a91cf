import tomllib

import pytest

from tests.support.processes import ROOT
from tools.oldest import oldest_versions, pinned


def test_a_requirement_is_pinned_to_its_lower_bound():
    assert pinned("dask[distributed]>=2024.8") == "dask==2024.8"
    assert pinned("openpyxl>=3.1.2,<3.2") == "openpyxl==3.1.2"
    with pytest.raises(SystemExit, match="no lowest version"):
        pinned("rich<20")


def test_all_that_a_user_may_install_has_a_lowest_version():
    pins = oldest_versions(tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8")))
    names = {pin.partition("==")[0] for pin in pins}
    assert {"setuptools", "Cython", "numpy", "dask", "pymoo"} <= names
    assert "pytest" not in names
