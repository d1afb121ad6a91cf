from dataclasses import replace

import pytest

import mfsn

NAMES = ["</script><script>document.title='run'</script>", "=1+1", "[red]", "<r>&</r>"]


@pytest.fixture(scope="session")
def hostile(tiny):
    """A result whose names would be markup, or a formula, if they could."""
    offers = [replace(offer, supplier=NAMES[i % 4]) for i, offer in enumerate(tiny.offers)]
    return mfsn.solve(replace(tiny, offers=offers, name="<img src=x> $x^$"), "exact", iterations=1)
