"""Reading OpenDocument spreadsheets.

The format stores a run of equal cells once, and a sheet often ends in a million empty rows. The
libraries for it expand such runs or leave styles to the caller, so this reads the XML itself.
"""

import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from xml.etree.ElementTree import Element, fromstring

from ...model._checks import one_of
from ._cells import EMPTY, MOST_COLUMNS, Cell, InputSheet, SheetBuilder, error_cell, rich_text_cell
from ._number_formats import NEVER_CALCULATED, STRUCK_BY_RULE, formula_cell

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
# A cell with no content and only these attributes is empty.
_LAYOUT = {"style-name", "number-columns-repeated", "content-validation-name"}


def ods_sheets(documents: Sequence[bytes], wanted: str | None) -> Iterator[InputSheet]:
    """Yield the sheets of a workbook. `documents` holds its content, then any style files."""
    roots = [_without_namespaces(fromstring(data)) for data in documents if data]
    styles = _Styles(roots)
    tables = {table.get("name", ""): table for table in roots[0].iterfind("body/spreadsheet/table")}
    for name in [one_of("sheet", wanted, tables)] if wanted else tables:
        table = tables[name]
        rules = (rule.get("apply-style-name", "") for rule in table.iter("condition"))
        doubts = [STRUCK_BY_RULE] * any(styles.struck(rule, False) for rule in rules)
        hidden = styles.attribute(table.get("style-name"), "table-properties", "display") == "false"
        yield _collect_cells(table, styles).sheet(name, hidden, doubts)


def _without_namespaces(root: Element) -> Element:
    """Strip the XML namespaces from all tags and attributes, in place.

    LibreOffice's own value-type attribute, which marks errors, comes last and so takes precedence.
    """
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.items()}
    return root


class _Styles:
    def __init__(self, roots: Sequence[Element]) -> None:
        parts = (part for root in reversed(roots) for part in root if part.tag.endswith("styles"))
        self._named = {
            name: style
            for part in parts
            for style in part
            for name in (style.get("display-name"), style.get("name"))
            if name
        }
        self._units: dict[str | None, str] = {}

    def attribute(self, name: str | None, part: str, key: str) -> str | None:
        for _ in range(20):  # The inheritance of styles in a damaged file may be circular.
            if (style := self._named.get(name or "")) is None:
                break
            if (holder := style.find(part)) is not None and key in holder.attrib:
                return holder.get(key)
            name = style.get("parent-style-name")
        return None

    def struck(self, name: str | None, otherwise: bool) -> bool:
        keys = ("text-line-through-style", "text-line-through-type")  # Either may be absent.
        lines = {self.attribute(name, "text-properties", key) for key in keys} - {None}
        return "none" not in lines if lines else otherwise

    def unit(self, name: str | None) -> str:
        """Return the literal text in a style's number format for positive numbers."""
        if name not in self._units:
            form = self._named.get(self.attribute(name, ".", "data-style-name") or "")
            if form is not None and (branch := form.find("map")) is not None:
                form = self._named.get(branch.get("apply-style-name", ""))
            parts: Iterable[Element] = (
                [] if form is None or form.find("number[@display-factor]") is not None else form
            )
            words = (part.text or "" for part in parts if part.tag in ("text", "currency-symbol"))
            self._units[name] = "".join(words).strip(" ()-+\u00a0")
        return self._units[name]


def _collect_cells(table: Element, styles: _Styles) -> SheetBuilder:
    grid, defaults, row = SheetBuilder(), list[str | None](), 0
    for column in table.iter("table-column"):
        times = min(int(column.get("number-columns-repeated", 1)), MOST_COLUMNS - len(defaults))
        if column.get("visibility", "visible") != "visible":
            grid.hidden_columns.append(range(len(defaults), len(defaults) + times))
        defaults += [column.get("default-cell-style-name")] * times
    for element in table.iter("table-row"):
        rows = range(row, row := row + int(element.get("number-rows-repeated", 1)))
        if element.get("visibility", "visible") != "visible":
            grid.hidden_rows.append(rows)
        _put_row(grid, element, rows, defaults, styles)
    return grid


def _put_row(
    grid: SheetBuilder, row: Element, rows: range, defaults: list[str | None], styles: _Styles
) -> None:
    end = 0
    for element in row:
        columns = range(end, end := end + int(element.get("number-columns-repeated", 1)))
        if element.tag != "table-cell" or not (len(element) or element.attrib.keys() - _LAYOUT):
            continue
        down, across = (
            int(element.get(f"number-{side}-spanned", 1)) for side in ("rows", "columns")
        )
        if down * across > 1:
            top, left = rows.start, columns.start
            grid.merges.append((range(top, top + down), range(left, left + across)))
        for column in columns[:MOST_COLUMNS]:
            style = element.get("style-name") or row.get("default-cell-style-name")
            default = defaults[column] if column < len(defaults) else None
            cell = _ods_cell(element, style or default, styles)
            for number in rows if cell.filled else ():
                grid.put(number, column, cell)


def _ods_cell(element: Element, style: str | None, styles: _Styles) -> Cell:
    kind, struck = element.get("value-type"), styles.struck(style, False)
    runs = [
        run for p in element.iterfind("p") for run in (*_runs(p, struck, styles), (" ", struck))
    ]
    if kind == "error":
        return error_cell("".join(text for text, _ in runs).strip())
    if kind in ("float", "percentage", "currency"):
        unit = element.get("currency") or styles.unit(style) * (kind != "percentage")
        cell = Cell(float(element.attrib["value"]), unit, kind == "percentage", struck=struck)
    elif kind == "time":
        cell = Cell(_duration(element.attrib["time-value"]), struck=struck)
    elif kind == "date":
        cell = Cell(datetime.datetime.fromisoformat(element.attrib["date-value"]), struck=struck)
    elif kind == "boolean":
        cell = Cell(element.get("boolean-value") == "true", struck=struck)
    elif kind or runs:
        cell = rich_text_cell(runs or [(element.get("string-value", ""), struck)])
    else:
        cell = EMPTY
    if "formula" not in element.attrib:
        return cell
    return formula_cell(cell, False) if kind or runs else NEVER_CALCULATED


def _runs(element: Element, struck: bool, styles: _Styles) -> Iterator[tuple[str, bool]]:
    yield element.text or "", struck
    for child in element:
        if child.tag in ("s", "tab", "line-break"):
            yield " ", struck
        else:
            yield from _runs(child, styles.struck(child.get("style-name"), struck), styles)
        yield child.tail or "", struck


def _duration(text: str) -> datetime.timedelta:
    if not (parts := _DURATION.fullmatch(text)):
        raise ValueError(text)
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    size = datetime.timedelta(days, seconds, minutes=minutes, hours=hours)
    return -size if parts[1] else size
