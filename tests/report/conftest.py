from dataclasses import replace

import pytest

import mfsn

NAMES = ["</script><script>document.title='run'</script>", "=1+1", "[red]", "<r>&</r>"]


@pytest.fixture(scope="session")
def hostile(tiny):
    """Return a result whose names would act as markup or formulas if they were not escaped."""
    offers = [replace(offer, supplier=NAMES[i % 4]) for i, offer in enumerate(tiny.offers)]
    return mfsn.solve(replace(tiny, offers=offers, name="<img src=x> $x^$"), "exact", iterations=1)


@pytest.fixture(scope="session")
def transfer_result():
    """Return a result whose sections differ in their lines. One is named like markup."""
    case = mfsn.load_case("solar")
    offers = [replace(o, process=NAMES[0]) if o.process == "testing" else o for o in case.offers]
    rules = {"lines": 3, "min_lines": 1, "line_cost": 100, "room": 4}
    case = replace(case, offers=offers, transfer_after=["diffusion", "edge isolation"], **rules)
    return mfsn.solve(case, "nsga2", iterations=40)
