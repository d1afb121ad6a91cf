"""A randomly reformatted table gives the same offers, or else a warning or an error."""

import csv
import io
import random
from dataclasses import replace

import pytest

from mfsn import InputError, Offer
from tests.support.tables import HEAD, read, workbook

PROCESS, SUPPLIER, COST, RELIABILITY, CAPACITY, YIELD, STOCK = range(7)


class RandomTable:
    """A table to reformat. Only `corrupt` changes its offers or makes them ambiguous."""

    def __init__(self, rng):
        self.rng, self.is_workbook, self.corrupted = rng, rng.random() < 0.4, False
        self.offers = [
            Offer(
                p, s, rng.randint(50, 900), up / 100, rng.choice([600, 1200, 1800]), good / 100, 6
            )
            for p in ("cut", "etch", "weld")[: rng.randint(1, 3)]
            for s in "AB"
            for up, good in [(rng.choice([80, 96, 99]), rng.randint(60, 99))]
        ]
        self.head, self.above, self.below, self.hidden = HEAD.split(","), [], [], []
        self.rows = [[*vars(offer).values()][:7] for offer in self.offers]

    def unit(self, column, unit, cells=None):
        """State a column's unit in a random one of the places where the reader accepts it."""
        place, cells = self.rng.randrange(6), cells or [row[column] for row in self.rows]
        for row, cell in zip(self.rows, cells, strict=True):
            formatted = (cell, {"num_format": f'0.00" {unit}"'})
            row[column] = f"{cell} {unit}" if place == 0 else cell
            row[column] = formatted if place == 1 and self.is_workbook else row[column]
        if place == 2 or (place == 1 and not self.is_workbook):
            self.head[column] += f" ({unit})"
        elif place in (3, 4):
            units = self.above if place == 3 else self.below
            units[:] = units or [[""] * 20]
            units[0][column] = unit
        elif place == 5:
            self.column(f"{self.head[column]} unit", [unit] * len(self.rows))

    def column(self, title, cells):
        self.head.append(title)
        for row, cell in zip(self.rows, cells, strict=True):
            row.append(cell)

    def saved(self):
        width = len(self.head)
        rows = [row[:width] for row in (*self.above, self.head, *self.below, *self.rows)]
        if self.is_workbook:
            return workbook(Quotes=rows, hidden=[len(rows) - n for n in self.hidden])
        text = io.StringIO()
        csv.writer(text, delimiter=self.rng.choice(",;\t")).writerows(rows)
        return text.getvalue()


def currency(table):
    table.unit(COST, table.rng.choice(["USD", "€", "NT$"]))


def percent(table):
    table.unit(YIELD, "%", [round(100 * row[YIELD]) for row in table.rows])


def period(table):
    unit, factor = table.rng.choice([("pcs/h", 1), ("s/unit", None), ("min/unit", None)])
    seconds = 1 if unit.startswith("s") else 60
    rates = [row[CAPACITY] for row in table.rows]
    if unit == "min/unit":  # only 600 an hour gives a short decimal
        rates, table.offers = [600] * len(rates), [with_capacity(o, 600) for o in table.offers]
    table.unit(CAPACITY, unit, [r if factor else 3600 / seconds / r for r in rates])


def with_capacity(offer, capacity):
    return Offer(**vars(offer) | {"capacity": capacity})


def times(table):
    down = [round(100 - 100 * row[RELIABILITY]) for row in table.rows]
    table.head[RELIABILITY] = "MTBF"
    table.column("MTTR", [60 * hours for hours in down])
    column = len(table.head) - 1
    table.unit(RELIABILITY, "h", [100 - hours for hours in down])
    table.unit(column, "min")


def counted(table):
    table.unit(STOCK, table.rng.choice(["pcs", "sets", "台"]))


def bilingual(table):
    table.head[:2] = ["步驟 (process)", "supplier 來源"]


def sorted_by_price(table):
    names = [offer.process for offer in table.offers]
    table.column("Seq", [10 * (1 + names.index(name)) for name in names])
    table.rows.sort(key=lambda row: (row[SUPPLIER], table.rng.random()))


def blank_processes(table):
    for before, row in reversed(list(zip(table.rows, table.rows[1:], strict=False))):
        row[PROCESS] = "" if row[PROCESS] == before[PROCESS] else row[PROCESS]


def further_row(table):
    row, rng = list(table.rows[-1]), table.rng
    way = rng.randrange(4)
    if way == 0 and table.is_workbook:
        row[SUPPLIER] = "gone"
        cells = (cell if isinstance(cell, tuple) else (cell, {}) for cell in row)
        row = [(value, form | {"font_strikeout": True}) for value, form in cells]
    elif way < 2:
        row[:2] = "#old", "C"
    else:
        row[:2] = ("", "Average") if way == 2 else ("Total", "")
    table.rows.append(row)


def corrupt(table):
    row, rng, table.corrupted = table.rows[0], table.rng, True
    way = rng.randrange(6)
    if way == 0:
        table.rows[1][COST], row[COST] = "100 CHF", rng.choice([row[COST], "¥9000"])
    elif way == 1:
        row[CAPACITY], table.rows[1][CAPACITY] = "9000/day", rng.choice([7, "7/h"])
    elif way == 2:
        row[rng.randrange(7)] = rng.choice(
            ["#REF!", "#N/A", "=A1*2" if table.is_workbook else "#DIV/0!"]
        )
    elif way == 3 and table.is_workbook:
        table.rows.append(["paint", "hidden", *row[2:]])
        table.hidden = [0]
    elif way == 4:
        table.head[rng.choice([YIELD, STOCK])] = "Sonstiges"
    else:
        row[rng.randrange(2, 7)] = rng.choice(["", "n/a", "12k", "3 to 4"])


VARIATIONS = [currency, percent, period, times, counted, bilingual, sorted_by_price]
VARIATIONS += [blank_processes, further_row, corrupt]


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_a_reformatted_table_gives_the_same_offers_or_a_message(first):
    for seed in range(first, first + 50):
        table = RandomTable(rng := random.Random(seed))
        for variation in (each for each in VARIATIONS if rng.random() < 0.45):
            variation(table)
        try:
            case, warned = read(table.saved())
        except InputError as error:
            assert table.corrupted, (seed, error)  # noqa: PT017
            continue
        found = [
            case.offer(p, s) for p, names in enumerate(case.suppliers) for s in range(len(names))
        ]
        found = [replace(offer, mttr=None) for offer in found]
        assert found == table.offers or (table.corrupted and warned), seed
