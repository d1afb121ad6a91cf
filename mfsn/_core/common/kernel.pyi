from ..._arrays import Floats, Indices

THREADED: bool
BOUNDS_CHECK: bool
COMPILER: str
CYTHON: str

AVAILABLE: tuple[str, ...]
chosen: str

EQUAL_LOG_ODDS: float
FAILED: float
NOT_FEASIBLE: float
LEAST_CHANCE: float

def violations(figures: Floats, base: float, most_odds: float, budget: float) -> Floats: ...
def with_candidates(
    front: Floats,
    cost: Floats,
    log_odds: Floats,
    violation: Floats,
) -> Floats: ...
def use(name: str) -> None: ...
def undominated(points: Floats, settled: int, least_log_odds: float) -> tuple[Indices, int]: ...
