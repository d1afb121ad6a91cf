"""Settings that a study gives as lists, and the points of the grid that they span."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import product
from typing import Any

from ..model._errors import InputError
from ..search._settings import Settings
from ..search._solve import DEFAULTS as SOLVE_DEFAULTS

DEFAULTS: dict[str, Any] = SOLVE_DEFAULTS | {"threads": 1}
Grid = Mapping[str, list[Any]]


def values_of(keys: Mapping[str, Any], name: str, default: object = None) -> list[Any]:
    value = keys.get(name, default)
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not values:
        raise InputError(f"{name} is an empty list; give a value, or leave the key out")
    return values


def changed(given: Mapping[str, Any]) -> dict[str, Any]:
    """Validate settings, and return those that differ from the defaults.

    Spelling out a default therefore does not change a run's identity.
    """
    usual, settings = asdict(Settings(**DEFAULTS)), asdict(Settings(**DEFAULTS | dict(given)))
    return {name: value for name, value in settings.items() if value != usual[name]}


def points_of(grid: Grid) -> Iterator[dict[str, Any]]:
    for values in product(*grid.values()):
        yield dict(zip(grid, values, strict=True))


def varied(grid: Grid) -> list[str]:
    return [name for name, values in grid.items() if len(values) > 1]


def in_label(names: list[str], settings: Mapping[str, Any]) -> str:
    values = {name: settings.get(name, DEFAULTS.get(name)) for name in names}
    return "".join(
        f", {name} {format(value, '.12g') if isinstance(value, float) else value}"
        for name, value in values.items()
    )
