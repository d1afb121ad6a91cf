"""The command `mfsn cases`, which lists the bundled cases, or the records of one."""

from argparse import Namespace
from typing import Any

from ..io._case_file import bundled_cases, load_case
from ..io._design_file import design_document
from ..io._ownership_table import ownership_document
from ..io._records import Record, load_records, records_document
from ..model._case import rules_in_force
from ..model._words import demand_of, money
from ._status import DONE
from ._terminal import say, show_json, show_table


def run(options: Namespace) -> int:
    if options.name:
        _show_records(options.name, options.json)
    elif options.json:
        show_json(list(map(_catalogue_entry, _sorted_case_names())))
    else:
        heads = ["name", "lines", "processes", "transfers", "years", "demand"]
        heads += ["records", "proven", "source"]
        show_table(heads, map(_catalogue_row, _sorted_case_names()), "lrrrrrrrl")
        say("A case with years counts the cost of ownership over them, from assumed running costs.")
        say("A record is the cheapest known design for one of 40 targets; see `mfsn cases NAME`.")
    return DONE


def _sorted_case_names() -> list[str]:
    """Return the names of the bundled cases, sorted by family and then by number of lines."""
    return sorted(bundled_cases(), key=lambda name: (name.split("-")[0], load_case(name).lines))


def _catalogue_entry(name: str) -> dict[str, Any]:
    case, records = load_case(name), load_records(name)
    return {
        "name": name,
        "lines": case.lines,
        "processes": len(case.processes),
        "transfer_after": list(case.transfer_after),
        "ownership": case.ownership and ownership_document(case.ownership),
        "demand": case.demand,
        "site_rules": list(rules_in_force(case)),
        "source": records_document(name)["source"],
        "records": [
            {"target": r.target, "cost": r.design and r.design.cost, "proven": r.proven}
            for r in records
        ],
    }


def _catalogue_row(name: str) -> list[str]:
    entry = _catalogue_entry(name)
    proven = [record["proven"] for record in entry["records"] if record["cost"] is not None]
    demand = demand_of(load_case(name))
    sizes = entry["lines"], entry["processes"], len(entry["transfer_after"])
    counts = (
        *sizes,
        entry["ownership"]["years"] if entry["ownership"] else "",
        demand,
        len(proven),
        sum(proven),
    )
    return [name, *map(str, counts), entry["source"]]


def _show_records(name: str, as_json: bool) -> None:
    records = load_records(name)
    if as_json:
        case = load_case(name)
        designs = [r.design and design_document(case, r.design) for r in records]
        document = _catalogue_entry(name)
        for entry, design in zip(document["records"], designs, strict=True):
            entry["design"] = design
        show_json(document)
    else:
        show_table(["target", "cost", "status"], map(_record_row, records), "lrl")


def _record_row(record: Record) -> list[str]:
    if record.design is None:
        return [f"{record.target:.7f}", "", "out of reach" if record.proven else "none known"]
    status = "proven" if record.proven else "best known"
    return [f"{record.target:.7f}", money(record.design.cost), status]
