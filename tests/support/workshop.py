"""A plant of two processes whose suppliers have the same names, so that a swap can go unseen."""

import json

import mfsn

ROWS = [
    "cut,A,100,0.98,600,0.99,8",
    "cut,B,190,0.99,1300,0.99,8",
    "weld,A,300,0.97,2500,0.98,8",
    "weld,B,150,0.96,700,0.98,8",
]
RESORTED = ROWS[::-1]
LESS_STOCK = ["cut,A,100,0.98,600,0.99,4", *ROWS[1:]]
SIZE = {"lines": 1, "demand": 2000}
OLD_DESIGN = {"supplier": [["A", "A"]], "count": [[5, 2]]}
DESIGN = {"processes": ["cut", "weld"]} | OLD_DESIGN


def case_in(folder, name="plant", rows=ROWS):
    """Write a machine table into the folder, and read it."""
    path = folder / f"{name}.csv"
    path.write_text("\n".join(["process,supplier,cost,reliability,capacity,yield,stock", *rows]))
    return mfsn.load_case(path, **SIZE)


def flags():
    return [f"--{name}={value}" for name, value in SIZE.items()]


def save_json(path, document):
    path.write_text(json.dumps(document))
    return path
