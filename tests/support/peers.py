"""The same questions, put to other packages."""

import relibmss


def union_by_relibmss(vectors, pmfs):
    system = relibmss.MSS()
    parts = [system.defvar(f"x{i}", len(pmf)) for i, pmf in enumerate(pmfs)]
    works = system.Or(
        [system.And([x >= int(s) for x, s in zip(parts, row, strict=True)]) for row in vectors]
    )
    state = system.switch([system.case(cond=works, then=1), system.case(then=0)])
    return system.getmdd(state).prob({f"x{i}": list(pmf) for i, pmf in enumerate(pmfs)}, [1])
