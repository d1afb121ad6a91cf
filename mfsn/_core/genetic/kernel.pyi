import numpy as np
from numpy.typing import NDArray

from ..plant.kernel import Plant

def crossed(
    plant: Plant,
    supplier: NDArray[np.int64],
    count: NDArray[np.int64],
    parents: NDArray[np.int64],
    chance: float,
    rng: int,
) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...

class Mutation:
    def __init__(self, plant: Plant) -> None: ...
    def apply(
        self, supplier: NDArray[np.int64], count: NDArray[np.int64], chance: float, seed: int
    ) -> None: ...

def fingerprints(
    plant: Plant, supplier: NDArray[np.int64], count: NDArray[np.int64]
) -> NDArray[np.uint64]: ...
def first_new(
    keys: NDArray[np.uint64], known: NDArray[np.uint64], recent: NDArray[np.uint64], size: int
) -> NDArray[np.int64]: ...
def in_order(
    points: NDArray[np.float64],
) -> tuple[NDArray[np.intp], NDArray[np.float64], NDArray[np.float64]]: ...
def front_numbers(points: NDArray[np.float64]) -> NDArray[np.int64]: ...
def crowding_distance(
    points: NDArray[np.float64], front: NDArray[np.int64]
) -> NDArray[np.float64]: ...
def raw_fitness(points: NDArray[np.float64]) -> NDArray[np.float64]: ...
def kth_distance(
    points: NDArray[np.float64], wanted: NDArray[np.intp], k: int
) -> NDArray[np.float64]: ...
def truncate(points: NDArray[np.float64], size: int) -> NDArray[np.bool_]: ...
