"""The command `mfsn generate`, which makes a synthetic plant."""

from argparse import Namespace

from ..io._case_file import case_toml, save_case
from ..model._errors import InputError
from ..model._generate import generate_case, process_names
from ._case_options import merged_room, parse_transfers, rules_from_options
from ._parser import settings_of
from ._status import DONE
from ._terminal import say


def run(options: Namespace) -> int:
    rules = rules_from_options(options)
    processes = process_names(options.processes)
    if options.room:
        rules["room"] = merged_room(options.room, processes, None)
    if options.transfer_after:
        rules["transfer_after"] = parse_transfers(options.transfer_after, processes)
    case = generate_case(options.lines, options.processes, **settings_of(options), **rules)
    if options.out is None:
        print(case_toml(case), end="")
    elif options.out.exists():
        raise InputError(f"--out: {options.out} exists; remove it, or name a new file")
    else:
        options.out.parent.mkdir(parents=True, exist_ok=True)
        save_case(case, options.out)
        say(f"Wrote {case.name} to {options.out}", stderr=True)
    return DONE
