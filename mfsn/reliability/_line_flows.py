"""The flow through each line of a design, and its bottlenecks."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Integers, Stations
from .._core.plant.kernel import line_loads, line_rates, mean_output
from ..model import _size_limits as limits
from ..model._case import Case
from ..model._checks import shown
from ..model._numbered import numbered
from ..model._population import by_station
from ._engines import CONVOLUTION


@dataclass(frozen=True)
class StationFlow:
    process: str
    supplier: str  # those of a mixed station are joined by " + "
    count: int
    load: float  # units handled for each good one
    utilisation: float  # at the line's share of the peak demand, with every machine up


@dataclass(frozen=True)
class LineFlow:
    capacity: int  # good units, with every machine up
    expected_output: float
    share: float  # units of the peak demand, which lines share in proportion to capacity
    raw_input: float  # This and the next two fields are for each good unit.
    scrap: float
    rework: float  # units sent round a loop
    bottleneck: str
    stations: tuple[StationFlow, ...]  # none if the line is left out


@dataclass(frozen=True)
class Shortfall:
    """With every machine up, the plant makes `capacity`, which is `units` below the peak demand."""

    units: int
    capacity: int
    process: str  # the bottleneck whose removal would add the most output
    lines: tuple[int, ...]  # the 0-based lines whose bottleneck it is

    def __str__(self) -> str:
        held = f"{len(self.lines)} lines" if self.lines[1:] else f"line {self.lines[0] + 1}"
        return (
            f"Even with every machine up it makes {self.capacity:,} good units, {self.units:,}"
            f" short of the demand. The limit is {shown(self.process)}, the bottleneck of {held}."
        )


class Flows:
    """The flows of lines that are given as arrays with one row for each line.

    The lines need not form one design, unless their shares of the demand are asked for.
    """

    def __init__(self, case: Case, supplier: Stations, count: Stations) -> None:
        self._case, self._supplier, self._count = case, supplier, count
        numbers = numbered(case)
        offer = (supplier + numbers.first_offer_at).astype(np.int32)
        first = np.tile(offer[:, : numbers.processes], numbers.mixing)
        self._offer = offer = np.where(count, offer, first)
        self._handles = by_station(case, count * numbers.capacity[offer])
        self._uncapped = numbers.plant_with(demands=(limits.DEMAND, limits.DEMAND))
        self._load, self._raw, self._rework = line_loads(self._uncapped, offer)
        # These are the good units that one working machine supports, and that a whole station does.
        self.rate: Floats = line_rates(self._uncapped, offer)
        self._supports = by_station(case, self.rate * count * (numbers.reliability[offer] > 0))
        self.capacities: Integers = self._supports.min(axis=1).clip(max=limits.DEMAND).astype(int)
        self.capacity = int(np.floor(self._supports.min(axis=1)).sum())
        self.bottlenecks: Integers = self._supports.argmin(axis=1)

    def lines(self) -> tuple[LineFlow, ...]:
        """Return the flow of each line. Identical lines are computed only once."""
        known: dict[bytes, LineFlow] = {}
        keys = [row.tobytes() for row in np.hstack([self._supplier, self._count])]
        for line, key in enumerate(keys):
            if key not in known:
                known[key] = self._line(line)
        return tuple(known[key] for key in keys)

    def utilisation_per_unit(self) -> Floats:
        """Return each station's utilisation for one good unit of its line's output."""
        return self._load / np.where(self._handles > 0, self._handles, np.inf)

    def shortfall(self) -> Shortfall | None:
        short = numbered(self._case).peak - self.capacity
        built = self._count.any(axis=1)
        if short <= 0 or not built.any():
            return None
        # Without its bottleneck, a line's output rises to that of its second slowest station.
        next_two = np.sort(self._supports, axis=1)[:, :2]
        gains = built * (1 + next_two[:, -1] - next_two[:, 0])
        process = int(np.bincount(self.bottlenecks, gains).argmax())
        held = tuple(np.flatnonzero(built & (self.bottlenecks == process)).tolist())
        return Shortfall(short, self.capacity, self._case.processes[process], held)

    def _line(self, line: int) -> LineFlow:
        if not self._count[line].any():
            return LineFlow(0, 0.0, 0.0, 0.0, 0.0, 0.0, "", ())
        case, load, raw = self._case, self._load[line].tolist(), float(self._raw[line])
        capacity, peak = int(self._supports[line].min()), numbered(case).peak
        built = int(self._count.any(axis=1).sum()) if not self.capacity else 0
        share = peak / built if built else peak * capacity / self.capacity
        stations = []
        suppliers, counts = self._supplier[line].tolist(), self._count[line].tolist()
        with CONVOLUTION:
            machines = self._count[line].astype(np.int32)
            expected = mean_output(self._uncapped, self._offer[line], machines, self.rate[line])
        for process, handles in enumerate(self._handles[line].tolist()):
            slots = range(process, len(counts), len(load))
            known = case.suppliers[process]
            names = [known[suppliers[s]] for s in slots if counts[s] or s == process]
            count, used = sum(counts[s] for s in slots), handles and share * load[process] / handles
            stations.append(
                StationFlow(case.processes[process], " + ".join(names), count, load[process], used)
            )
        return LineFlow(
            capacity,
            expected,
            share,
            raw,
            raw - 1,
            float(self._rework[line]),
            case.processes[self.bottlenecks[line]],
            tuple(stations),
        )
