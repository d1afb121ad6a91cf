from dataclasses import replace

import pytest

import mfsn

NAMES = ["</script><script>document.title='run'</script>", "=1+1", "[red]", "<r>&</r>"]


@pytest.fixture(scope="session")
def hostile(tiny):
    """Return a result whose names would act as markup or formulas if they were not escaped."""
    offers = [replace(offer, supplier=NAMES[i % 4]) for i, offer in enumerate(tiny.offers)]
    return mfsn.solve(replace(tiny, offers=offers, name="<img src=x> $x^$"), "exact", iterations=1)
