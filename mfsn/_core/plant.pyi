from collections.abc import Sequence

class Plant:
    lines: int
    processes: int
    ticks_per_unit: float
    def __init__(
        self,
        lines: int,
        offers: Sequence[tuple[float, float, float, float, float, int, int]],
        first_offer: Sequence[int],
        back_to: Sequence[int],
        levels: Sequence[tuple[int, float]],
        ticks_per_unit: float,
    ) -> None: ...
