"""The entries of a study's `methods`, and the variants that they stand for."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..io._documents import with_keys
from ..io._method_file import Code, code_of, is_call, read_code, stored_code
from ..model import _checks as check
from ..model._errors import InputError, located, warn
from ..search._methods import METHODS, methods_reading
from ..search._settings import LIMITS
from ..search.own._method import unbound
from ._grid import DEFAULTS, Grid, changed, in_label, points_of, values_of, varied
from ._study import Variant

_NOT_SETTINGS = ("name", "call", "code")


@dataclass(frozen=True)
class Entry:
    name: str
    grid: Grid = field(default_factory=dict)  # for `solve`; it overrides the study's
    code: Code | None = None
    own_grid: Grid = field(default_factory=dict)  # for the user's function

    def size(self, grid: Grid) -> int:
        return math.prod(map(len, [*{**grid, **self.grid}.values(), *self.own_grid.values()]))

    def document(self) -> object:
        """Return the entry as a stored study holds it, with any source code included."""
        if self.code:
            code = {"call": self.code.call, "code": dict(self.code.sources)}
            return {"name": self.name, **self.grid, **self.own_grid, **code}
        return {"name": self.name, **self.grid} if self.grid else self.name


def entries_of(methods: list[Any], folder: Path) -> list[Entry]:
    entries = []
    for number, method in enumerate(methods, 1):
        if isinstance(method, Mapping) or callable(method):
            with located(f"methods, entry {number}"):
                entries.append(_entry({"call": method} if callable(method) else method, folder))
        elif is_call(method):
            entries.append(_entry({"call": method}, folder))
        else:
            entries.append(Entry(check.one_of("method", method, METHODS)))
    return entries


def _entry(keys: Mapping[str, Any], folder: Path) -> Entry:
    if "call" not in keys:
        if "name" in keys and keys["name"] not in list(METHODS):
            raise InputError(
                f"{check.shown(keys['name'])} is none of {', '.join(METHODS)}; for a method of"
                ' your own, add call = "FILE.py:FUNCTION"'
            )
        settings = METHODS[keys["name"]].settings if "name" in keys else ()
        with_keys(dict(keys), ["name"], [*LIMITS, *settings])
        return Entry(keys["name"], {key: values_of(keys, key) for key in keys if key != "name"})
    own: dict[str, list[Any]] = {}
    if callable(keys["call"]):
        function, bound = unbound(keys["call"])
        code, own = code_of(function), {key: [value] for key, value in bound.items()}
    elif "code" in keys:
        code = stored_code(keys["call"], keys["code"])
    else:
        code = read_code(keys["call"], folder)
    name = check.text("name", keys.get("name", code.function))
    if name in METHODS:
        raise InputError(f"{name} is a method of mfsn; give yours another name")
    grid = {key: values_of(keys, key) for key in keys if key not in _NOT_SETTINGS}
    limits = {key: grid.pop(key) for key in LIMITS if key in grid}
    return Entry(name, limits, code, {key: _as_json(key, v) for key, v in (own | grid).items()})


def _as_json(name: str, values: list[Any]) -> list[Any]:
    """Pass values through JSON, so that they are the same here as in a worker process."""
    try:
        return list(json.loads(json.dumps(values, default=lambda value: value.tolist())))
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"{name} must be numbers, text, true or false, lists or tables") from None


def variants_of(entries: list[Entry], grid: Grid) -> tuple[Variant, ...]:
    variants: dict[str, Variant] = {}
    applied: set[str] = set()
    named = Counter(entry.name for entry in entries)
    for entry in entries:
        for variant, applying in _variants(entry, grid, named[entry.name] > 1):
            applied.update(applying)
            if variants.setdefault(variant.label, variant) != variant:
                raise InputError(f"two methods are named {variant.label}; rename one")
    if unused := [name for name in grid if methods_reading(name) and name not in applied]:
        readers = " and ".join(methods_reading(unused[0]))
        warn(f"{', '.join(unused)} would change only {readers}, which this study does not run")
    # Two entries may spell out the same run.
    same = {json.dumps(variant.identity, sort_keys=True): variant for variant in variants.values()}
    return tuple(same.values())


def _variants(entry: Entry, shared: Grid, name_is_shared: bool) -> Iterator[tuple[Variant, Grid]]:
    """Yield an entry's variants, each with the part of the grid that applies to it."""
    grid = {**shared, **entry.grid}
    for settings in map(changed, points_of(grid)):
        engine = settings.get("engine", DEFAULTS["engine"])
        read = () if entry.code else METHODS[entry.name].with_engine(engine).settings
        applying = {name: grid[name] for name in grid if name in read or not methods_reading(name)}
        kept = {name: value for name, value in settings.items() if name in applying}
        in_name = [*varied(applying), *[*entry.grid] * name_is_shared]
        for own in points_of(entry.own_grid):
            label = entry.name + in_label(in_name, kept)
            label += in_label(list(own) if name_is_shared else varied(entry.own_grid), own)
            yield Variant(entry.name, kept, label, entry.code, own), applying
