"""A design's failure probability if work is routed as best suits the machines that are up.

Every station has its own yield. Work is split freely at each transfer, and so are the defects of a
repair that crosses one. This covers one level of demand, repairs of one pass, and no site rule that
changes the output.
"""

import heapq
from itertools import count as counter

import numpy as np
from scipy.optimize import linprog
from scipy.stats import binom

_TIE = 1e-9


class Routing:
    """The linear programme. A variable is what a station handles of one stream.

    The first stream is the work on its first pass, and each repair's rework is another.
    """

    def __init__(self, case, supplier):
        offers = [[case.offer(i, int(u)) for i, u in enumerate(line)] for line in supplier]
        self.capacity = np.array([o.capacity for line in offers for o in line], float)
        self.reliability = np.array([o.reliability for line in offers for o in line])
        passed = np.array([[o.yield_rate for o in line] for line in offers])
        lines, processes = passed.shape
        index = case.processes.index
        cuts = [index(name) for name in case.transfer_after]
        loops = [(index(repair.back_to), index(repair.at)) for repair in case.repairs]
        size = (1 + len(loops)) * passed.size
        # flow[stream, process] has a row for each line, which picks out that station's variable.
        flow = np.eye(size).reshape(-1, lines, processes, size).swapaxes(1, 2)
        good = flow * passed.T[:, :, None]
        onward, rows = good[0].copy(), []

        def balance(difference, first, last):
            pooled = any(first <= cut < last for cut in cuts)
            rows.extend([difference.sum(axis=0)] if pooled else difference)

        for stream, (start, at) in enumerate(loops, 1):
            onward[at] += good[stream, at]
            balance(flow[stream, start] - (flow[0, at] - good[0, at]), start, at)
            for i in range(start, at):
                balance(flow[stream, i + 1] - good[stream, i], i, i + 1)
        for i in range(processes - 1):
            balance(flow[0, i + 1] - onward[i], i, i + 1)
        self._balances, self._made = np.array(rows), onward[-1].sum(axis=0)
        self._handled = flow.sum(axis=0).swapaxes(0, 1).reshape(-1, size) / self.capacity[:, None]

    def best(self, up):
        """Return the most output, the machines that it keeps busy, and each one's shadow price."""
        zeros = np.zeros(len(self._balances))
        found = linprog(-self._made, self._handled, up, self._balances, zeros)
        return -found.fun, self._handled @ found.x, -found.ineqlin.marginals


def failure_bounds(case, supplier, count, tolerance=0.0, give_up=1.0):
    """Bound 1 - R, to within a relative `tolerance`, or until it is known to exceed `give_up`.

    Boxes of states are settled, the likeliest first. If a box's best state fails, all of it does.
    Otherwise the states that can run the same routing succeed, and the rest make smaller boxes.
    """
    routing, most = Routing(case, supplier), np.ravel(count).astype(int)
    stations, demand = np.arange(len(most)), case.demand * (1 - _TIE)
    fewer = binom.cdf(np.arange(-1, most.max() + 1), most[:, None], routing.reliability[:, None])
    needs = prices = np.zeros((0, len(most)), int)

    def chance(low, high):
        return (fewer[stations, high + 1] - fewer[stations, low]).prod(axis=-1)

    def need_within(low, high):
        """Earlier routings and shadow prices settle most boxes without a new programme."""
        nonlocal needs, prices
        if (prices @ high < demand).any():
            return None
        if not (needs <= high).all(axis=1).any():
            made, busy, price = routing.best(high)
            prices = np.vstack([prices, price])
            if made < demand:
                return None
            needs = np.vstack([needs, np.ceil(busy * demand / made).astype(int).clip(0, high)])
        fitting = np.maximum(needs[(needs <= high).all(axis=1)], low)
        return fitting[chance(fitting, high).argmax()]

    order, failed, unsettled = counter(), 0.0, 1.0
    boxes = [(-1.0, next(order), 0 * most, most)]
    while boxes and failed <= give_up and (not tolerance or unsettled > tolerance * failed):
        negated, _, low, high = heapq.heappop(boxes)
        unsettled += negated
        if (need := need_within(low, high)) is None:
            failed -= negated
            continue
        for station in np.flatnonzero(need > low):
            bottom = np.where(stations < station, need, low)
            top = np.where(stations == station, need - 1, high)
            unsettled += (mass := chance(bottom, top))
            heapq.heappush(boxes, (-mass, next(order), bottom, top))
    return failed, failed - sum(box[0] for box in boxes)
