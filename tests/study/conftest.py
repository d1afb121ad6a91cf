import pytest

import mfsn
from tests.support.studies import LONGER, fronts


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The folder of a batch that ran on one process, with no pause."""
    folder = tmp_path_factory.mktemp("unbroken")
    mfsn.batch(LONGER, folder, jobs=1)
    assert len(fronts(folder)) == 9
    return folder
