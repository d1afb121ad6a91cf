"""Describes a design line by line, with identical lines grouped and installed machines shown.

A `span` holds the numbers of a section's processes. Given one, a function looks only at the lines'
parts in that section.
"""

from collections.abc import Callable
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from .._arrays import Booleans, Integers32
from ._case import Case
from ._case_parts import Offer
from ._design import Design
from ._numbered import numbered


class Station(NamedTuple):
    machines: dict[Offer, int]
    installed: dict[Offer, int]

    def changes(self) -> dict[Offer, tuple[int, int, int]]:
        """Return, for each offer, the numbers of machines that are kept, retired and bought."""
        found = {}
        for offer in self.machines | self.installed:
            wanted, installed = self.machines.get(offer, 0), self.installed.get(offer, 0)
            kept = min(wanted, installed)
            found[offer] = kept, installed - kept, wanted - kept
        return found

    def words(self, times: str = "x", gap: str = " ") -> tuple[str, str]:
        """Describe the station's machines, and the changes to its installed ones.

        `gap` is the whitespace between two suppliers.
        """
        held = f"{gap}+ ".join(f"{n} {times} {o.supplier}" for o, n in self.machines.items())
        if not self.installed:
            return held, ""
        done = []
        changes = self.changes()
        for place, verb in enumerate(("keep", "retire", "buy")):
            done += [
                f"{verb} {figures[place]}" + f" {times} {offer.supplier}" * (len(changes) > 1)
                for offer, figures in changes.items()
                if figures[place] and (verb != "buy" or len(changes) == 1 or len(self.machines) > 1)
            ]
        return held, ("," + (gap if len(changes) > 1 else " ")).join(done)

    def __str__(self) -> str:
        held, done = self.words()
        return f"{held} ({done})" if held and done else held or done


class Kind(NamedTuple):
    """A group of lines or parts that are identical, both in the design and as installed."""

    lines: tuple[int, ...]  # 0-based
    key: bytes  # the same for identical lines, or parts in one section, in any design

    @property
    def label(self) -> str:
        """The 1-based line numbers as ranges, such as "1-3, 7"."""
        first, last = self.lines[0] + 1, self.lines[-1] + 1
        if 0 < last - first == len(self.lines) - 1:  # Hundreds of lines are usually one range.
            return f"{first}-{last}"
        runs = groupby(enumerate(self.lines), key=lambda pair: pair[1] - pair[0])
        spans = ([line + 1 for _, line in run] for _, run in runs)
        return ", ".join(f"{s[0]}-{s[-1]}" if s[1:] else f"{s[0]}" for s in spans)


def section_name(case: Case, span: range, quote: Callable[[str], str] = str) -> str:
    """Name a section by its first and last processes, such as "texturing to diffusion"."""
    return " to ".join(quote(case.processes[n]) for n in sorted({span[0], span[-1]}))


def section_names(case: Case) -> list[str]:
    return [section_name(case, span) for span in numbered(case).section_spans]


def built_parts(case: Case, design: Design) -> Booleans:
    """Return whether each part has any machines, with shape (lines, sections)."""
    starts = [span.start for span in numbered(case).section_spans]
    machines = np.add.reduceat(design.count, starts, axis=1, dtype=np.int64)
    return np.asarray(machines.reshape(len(machines), len(starts), -1).any(axis=2))


def stations_of(case: Case, design: Design, line: int, span: range | None = None) -> list[Station]:
    span = span or range(len(case.processes))
    now, before = (_line_machines(case, one, line, span) for one in (design, case.installed))
    return list(map(Station, now, before))


def kinds_by_section(case: Case, design: Design) -> list[tuple[range, list[Kind]]]:
    """Return each section's span, with its kinds of part."""
    return [(span, kinds_of(case, design, span)) for span in numbered(case).section_spans]


def kinds_of(case: Case, design: Design, span: range | None = None) -> list[Kind]:
    """Group identical lines, and return the largest group first.

    A line with no machines, either in the design or installed, is left out.
    """
    table = _line_rows(design, span)
    if case.installed:
        before = _line_rows(case.installed, span)
        table = np.hstack([table, np.pad(before, ((0, len(table) - len(before)), (0, 0)))])
    lines: dict[bytes, list[int]] = {}
    in_use = np.asarray(table.any(axis=1))
    for run in _equal_rows(table):
        if in_use[run.start]:
            lines.setdefault(table[run.start].tobytes(), []).extend(run)
    kinds = [Kind(tuple(found), key) for key, found in lines.items()]
    return sorted(kinds, key=lambda kind: -len(kind.lines))


def runs_of(design: Design) -> list[range]:
    """Split a design into runs of consecutive, identical lines. A large design has few of them."""
    return _equal_rows(_line_rows(design))


def _equal_rows(table: Integers32) -> list[range]:
    changes = np.flatnonzero((table[1:] != table[:-1]).any(axis=1)) + 1
    return [range(*ends) for ends in pairwise([0, *changes.tolist(), len(table)])]


def _line_rows(design: Design, span: range | None = None) -> Integers32:
    processes = slice(span.start, span.stop) if span else slice(None)
    arrays = design.supplier[:, processes], design.count[:, processes]
    return np.concatenate(arrays, axis=1).reshape(len(design.count), -1)


def _line_machines(
    case: Case, design: Design | None, line: int, span: range
) -> list[dict[Offer, int]]:
    stations: list[dict[Offer, int]] = [{} for _ in span]
    if design and line < len(design.count):
        arrays = (array[:, line, span.start : span.stop].tolist() for array in design._layers)
        for layer in zip(*arrays, strict=True):
            for station, process, index, machines in zip(stations, span, *layer, strict=True):
                if machines:
                    station[case.offer(process, index)] = machines
    return stations
