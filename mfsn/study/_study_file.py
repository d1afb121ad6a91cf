"""Study files."""

import inspect
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from itertools import product
from pathlib import Path
from typing import Any

from ..io._case_file import (
    BUNDLED,
    SITE_KEYS,
    bundled_cases,
    case_document,
    case_from_document,
    demand_from_document,
    installed_from,
    limit_names,
    read_case,
)
from ..io._design_file import design_from_document
from ..io._documents import (
    PathLike,
    as_list,
    name_from,
    read_json,
    read_toml,
    require_format,
    with_keys,
)
from ..io._result_file import start_entries
from ..model import _checks as check
from ..model._case import SITE_RULES, Case
from ..model._design import Design
from ..model._errors import InputError, located, warn
from ..model._words import rule_in_words
from ..search._plan import GENETIC, beyond_proof, require_provable
from ..search._settings import Settings
from ..search._solve import METHODS, solve, start_arrays
from ._study import Scenario, Study, Variant

FORMAT = 2  # a study with no site rule is still written as format 1
_MOST_RUNS, _MOST_SCENARIOS, _MOST_VARIANTS = 1_000_000, 10_000, 10_000
_STUDIES = BUNDLED / "studies"
_DEFAULTS: dict[str, Any] = {
    name: inspect.signature(solve).parameters[name].default for name in Settings.__annotations__
} | {"threads": 1}
_BOUNDS = ("min_reliability", "max_reliability", "budget")
_FOR_ALL_RUNS = ("weights", "threads")
_GENETIC_ONLY = ("engine", "population", "crossover", "mutation", "rank_failed_by", "initial")
_KEYS = ("format", "name", "methods", "trials", "seed", "demands", "lines", "prove", "start")


def load_study(source: PathLike | Mapping[str, Any]) -> Study:
    """From a bundled name, a file, or a mapping with a file's keys."""
    if isinstance(source, Mapping):
        return study_from_document(dict(source), Path())
    bundled = {path.stem: path for path in _STUDIES.glob("*.toml")}
    path = bundled.get(source, Path(source)) if isinstance(source, str) else Path(source)
    with located(source):
        return study_from_document({"name": name_from(path)} | read_toml(path), path.parent)


def study_from_document(document: Any, folder: Path) -> Study:
    if isinstance(document, dict):
        require_format(document, FORMAT)
    keys = with_keys(document, ["cases"], [*_KEYS, *SITE_KEYS, *_DEFAULTS])
    grid = {name: _values(keys, name) for name in _DEFAULTS if name in keys}
    shared = {name: keys[name] for name in _FOR_ALL_RUNS if grid.pop(name, None)}
    bounds = {name: grid.pop(name) for name in _BOUNDS if name in grid}
    sources, methods = _values(keys, "cases"), _values(keys, "methods", "auto")
    demands = [demand_from_document(demand) for demand in _values(keys, "demands")]
    site = {name: _values(keys, name) for name in SITE_KEYS if name in keys}
    if "installed" in site:
        site["installed"] = [_inline(source, folder) for source in site["installed"]]
    site = {name: ["inf" if v == math.inf else v for v in values] for name, values in site.items()}
    axes = {"lines": _values(keys, "lines"), "demand": demands, **site}
    trials = check.whole("trials", keys.get("trials", 1), 1)

    scenario_count = math.prod(map(len, [sources, *axes.values(), *bounds.values()]))
    variant_count = math.prod(map(len, [methods, *grid.values()]))
    check.whole("the number of runs", scenario_count * variant_count * trials, 1, _MOST_RUNS)
    check.whole("the number of scenarios", scenario_count, 1, _MOST_SCENARIOS)
    check.whole("the number of methods times settings", variant_count, 1, _MOST_VARIANTS)

    cases = [_case(source, folder, axes) for source in sources]
    start = _start(keys.get("start", []), folder, cases[0])
    checked = _changed(shared)
    prove = keys.get("prove")
    stored = list(map(case_document, cases))
    newest = FORMAT if site else max(case["format"] for case in stored)
    scenarios = _told_apart(list(_scenarios(cases, axes, bounds, start)))
    for scenario in scenarios if "exact" in methods else ():
        with located(scenario.label):
            require_provable(scenario.case)
    if prove and (rule := next(filter(None, (beyond_proof(s.case) for s in scenarios)), None)):
        warn(f"a proof cannot take {rule}, so such scenarios get none")
    return Study(
        check.text("name", keys.get("name", "study")),
        scenarios,
        _variants(methods, grid),
        trials,
        check.whole("seed", keys.get("seed", 0)),
        checked.get("weights"),
        checked.get("threads", 1),
        None if prove is None else check.number("prove, in seconds,", prove, above=True),
        keys | site | {"format": newest, "cases": stored, "start": start},
    )


def _values(keys: Mapping[str, Any], name: str, default: object = None) -> list[Any]:
    value = keys.get(name, default)
    values = list(value) if isinstance(value, list | tuple | range) else [value]
    if not values:
        raise InputError(f"{name} is an empty list; give a value, or leave the key out")
    return values


def _changed(given: Mapping[str, Any]) -> dict[str, Any]:
    """The checked settings that differ from the defaults, so that spelling one out is no change."""
    usual, settings = asdict(Settings(**_DEFAULTS)), asdict(Settings(**_DEFAULTS | dict(given)))
    return {name: value for name, value in settings.items() if value != usual[name]}


def _points_of(grid: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    for values in product(*grid.values()):
        yield _changed(dict(zip(grid, values, strict=True)))


def _varied(grid: Mapping[str, list[Any]], settings: Mapping[str, Any]) -> str:
    """The settings that tell this point of the grid from the others."""
    values = {name: settings.get(name, _DEFAULTS[name]) for name in grid if len(grid[name]) > 1}
    return "".join(
        f", {name} {format(value, '.12g') if isinstance(value, float) else value}"
        for name, value in values.items()
    )


def _inline(installed: object, folder: Path) -> object:
    """A design file's content, so that the stored study names no other file."""
    if isinstance(installed, Design):
        raise InputError(
            "installed: give a design file's name or content; a Case can hold a Design"
        )
    if not isinstance(installed, str | Path):
        return installed
    with located(f"installed: {installed}"):
        return read_json(folder / installed)


def _case(source: object, folder: Path, axes: Mapping[str, list[Any]]) -> Case:
    if isinstance(source, Case):
        return source
    with located("cases"):
        if isinstance(source, dict):
            return case_from_document(source)
        if not isinstance(source, str | Path):
            raise InputError(f"give a bundled name or a path, not {check.shown(source)}")
        path = str(source) if source in bundled_cases() else folder / source
        uses = [name for limits in axes.get("limits", []) for name in limit_names(limits)]
        return read_case(path, {name: values[0] for name, values in axes.items()}, uses=uses)


def _start(source: object, folder: Path, case: Case) -> list[Any]:
    if isinstance(source, str | Path):
        with located(f"start: {source}"):
            return start_entries(case, folder / source)
    return as_list("start", source)


def _scenarios(
    cases: list[Case],
    axes: Mapping[str, list[Any]],
    bounds: Mapping[str, list[Any]],
    start: list[Any],
) -> Iterator[Scenario]:
    ranges = list(_points_of(bounds))
    varied = [name for name in axes if name in SITE_KEYS and len(axes[name]) > 1]
    for base, values in product(cases, product(*axes.values())):
        with located(f"case {check.shown(base.name)}"):
            changes = {k: v for k, v in zip(axes, values, strict=True) if v is not None}
            changes = {name: SITE_RULES[name] for name in axes if name in SITE_KEYS} | changes
            if "installed" in changes:
                changes["installed"] = installed_from(changes["installed"], base.offers, None)
            case = replace(base, **changes)
            with located("start"):
                start_arrays(case, [design_from_document(case, entry) for entry in start])
        rules = "".join(f", {rule_in_words(name, getattr(case, name))}" for name in varied)
        for limits in ranges:
            yield Scenario(case, limits, tuple(start), rules + _varied(bounds, limits))


def _told_apart(scenarios: list[Scenario]) -> tuple[Scenario, ...]:
    seen: Counter[str] = Counter()
    named = []
    for scenario in {scenario.digest: scenario for scenario in scenarios}.values():
        seen[scenario.label] += 1
        number = f" ({seen[scenario.label]})" * (seen[scenario.label] > 1)
        named.append(replace(scenario, suffix=scenario.suffix + number))
    return tuple(named)


def _variants(methods: list[Any], grid: Mapping[str, list[Any]]) -> tuple[Variant, ...]:
    variants, applied = {}, set[str]()
    for method, settings in product(methods, _points_of(grid)):
        check.one_of("method", method, METHODS)
        genetic = method in GENETIC or (method == "auto" and "engine" in settings)
        applying = {name: grid[name] for name in grid if genetic or name not in _GENETIC_ONLY}
        applied.update(applying)
        kept = {name: value for name, value in settings.items() if name in applying}
        label = method + _varied(applying, kept)
        variants[label] = Variant(method, kept, label)
    if idle := [name for name in grid if name not in applied]:
        warn(f"{', '.join(idle)} would change only nsga2 and spea2, which this study does not run")
    return tuple(variants.values())
