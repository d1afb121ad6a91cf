import pytest

import mfsn
from mfsn import _batch
from tests.support.studies import LONGER, fronts


@pytest.fixture
def no_figures(monkeypatch):
    """They take longer than the runs."""
    monkeypatch.setattr(_batch, "save_figures", lambda *_: ({}, []))


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The folder of a batch that ran on one process, with no pause."""
    folder = tmp_path_factory.mktemp("unbroken")
    mfsn.batch(LONGER, folder, jobs=1)
    assert len(fronts(folder)) == 9
    return folder
