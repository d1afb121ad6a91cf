"""Reference answers from other packages."""

import relibmss


def union_by_relibmss(vectors, pmfs):
    system = relibmss.MSS()
    parts = [system.defvar(f"x{i}", len(pmf)) for i, pmf in enumerate(pmfs)]
    works = system.Or(
        [system.And([x >= int(s) for x, s in zip(parts, row, strict=True)]) for row in vectors]
    )
    state = system.switch([system.case(cond=works, then=1), system.case(then=0)])
    return system.getmdd(state).prob({f"x{i}": list(pmf) for i, pmf in enumerate(pmfs)}, [1])


def unreliability_by_relibmss(lines, demand):
    """Compute 1 - R with a decision diagram.

    For each station, `lines` holds the line's output with k machines up, and the distribution of k.
    """
    system, pmfs, total = relibmss.MSS(), {}, 0
    for line in lines:
        limits = []
        for output, pmf in line:
            name = f"x{len(pmfs)}"
            up, pmfs[name] = system.defvar(name, len(pmf)), list(pmf)
            cases = [system.case(cond=up == k, then=int(v)) for k, v in enumerate(output[:-1])]
            limits.append(system.switch([*cases, system.case(then=int(output[-1]))]))
        total = system.Min(limits) + total
    state = system.switch([system.case(cond=total >= demand, then=1), system.case(then=0)])
    return system.getmdd(state).prob(pmfs, [0])
