"""The commands and their options. Defaults and range checks belong to the functions they call."""

from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from .._version import __version__
from ._status import BAD_INPUT


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a later option shares its prefix.
        super().__init__(**options, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"mfsn: error: {message}; see `{self.prog} --help`\n")


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="mfsn",
        description="Find which machines to buy for parallel production lines: the trade-off"
        " between cost and the probability of meeting demand.",
        epilog="Try: mfsn solve solar",
    )
    parser.add_argument("--version", action="version", version=f"mfsn {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary, add_options in _COMMANDS:
        add_options(commands.add_parser(name, help=summary, description=summary))
    return parser


def settings_of(options: Namespace) -> dict[str, Any]:
    """The options that were given with `_setting`, as keyword arguments."""
    return {key[1:]: value for key, value in vars(options).items() if key.startswith("_")}


def _setting(parser: Any, flag: str, kind: Callable[[str], Any], value: str, text: str) -> None:
    name = flag.replace("-", "_")[1:]
    parser.add_argument(flag, dest=name, type=kind, metavar=value, help=text, default=SUPPRESS)


def _weights(text: str) -> str | tuple[float, float]:
    if text == "entropy":
        return text
    try:
        reliability, cost = map(float, text.split(","))
    except ValueError:
        raise ArgumentTypeError(
            f"give two numbers as in 0.8,0.2, or entropy, not {text!r}"
        ) from None
    return reliability, cost


def _rate(text: str) -> str | float:
    try:
        return text if text == "auto" else float(text)
    except ValueError:
        raise ArgumentTypeError(f"give a number or auto, not {text!r}") from None


def _own_setting(text: str) -> tuple[str, object]:
    """The value is read as in a study file; what TOML cannot read is text."""
    import tomllib

    name, sign, value = text.partition("=")
    if not (sign and name.strip()):
        raise ArgumentTypeError(f"write it as in size=20, not {text!r}")
    try:
        return name.strip(), tomllib.loads(f"value = {value}")["value"]
    except ValueError:
        return name.strip(), value


def _case(parser: ArgumentParser) -> None:
    parser.add_argument(
        "case",
        metavar="CASE",
        help="a case file, a machine table, a result, or a name such as solar",
    )
    group = parser.add_argument_group("supply or override the case")
    group.add_argument("--lines", type=int, metavar="N", help="number of parallel lines")
    group.add_argument("--demand", type=int, metavar="D", help="good units to be made")
    group.add_argument("--margin", type=float, metavar="X", help="raise the demand by this share")
    group.add_argument(
        "--repair",
        action="append",
        metavar="AT:BACK_TO",
        help="defects found at process AT run once more from BACK_TO;"
        " add :N or :inf for more passes (repeatable)",
    )
    group.add_argument("--sheet", metavar="NAME", help="if several sheets hold a machine table")
    group.add_argument("--encoding", metavar="NAME", help="of a table that is not Unicode: cp1250")
    group = _site(parser)
    group.add_argument(
        "--installed", type=Path, metavar="FILE", help="the design that stands today"
    )


def _site(parser: ArgumentParser) -> Any:
    group = parser.add_argument_group("site rules")
    for flag, kind, value, text in (
        (
            "--room",
            _named("3 or diffusion=3", bare=True),
            "[PROCESS=]N",
            "most machines on a station (repeatable)",
        ),
        (
            "--limit",
            _named("area=900", bare=False),
            "COLUMN=X",
            "the most that all machines may use of it (repeatable)",
        ),
    ):
        group.add_argument(flag, type=kind, action="append", metavar=value, help=text)
    group.add_argument("--min-lines", type=int, metavar="N", help="fewest lines to build (all)")
    group.add_argument("--line-cost", type=float, metavar="C", help="paid for each new line (0)")
    group.add_argument(
        "--line-reliability", type=float, metavar="R", help="chance that a line is up (1)"
    )
    group.add_argument("--kinds", type=float, metavar="N", help="most different designs of line")
    group.add_argument("--mixing", type=int, metavar="N", help="most suppliers on a station (1)")
    return group


def _named(example: str, *, bare: bool) -> Callable[[str], tuple[str, Any]]:
    """Reads NAME=NUMBER. If it may be `bare`, the name is "" for a number alone."""

    def read(text: str) -> tuple[str, Any]:
        name, _, number = text.rpartition("=")
        with suppress(ValueError):
            if bare or name.strip():
                return name.strip(), float(number)
        raise ArgumentTypeError(f"write it as in {example}, not {text!r}")

    return read


def _json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON and nothing else")


def _engine(parser: Any) -> None:
    _setting(parser, "--engine", str, "E", "convolution (default) or rsdp, the paper's route")


def _solve(parser: ArgumentParser) -> None:
    _case(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write the result, a page and a workbook"
    )
    _json(parser)
    group = parser.add_argument_group("the front")
    _setting(group, "--min-reliability", float, "R", "where the front starts (0.5)")
    _setting(group, "--max-reliability", float, "R", "where the front ends (0.99999)")
    _setting(group, "--budget", float, "C", "the most that a design may cost")
    group.add_argument(
        "--weights",
        dest="_weights",
        type=_weights,
        action="append",
        default=SUPPRESS,
        metavar="R,C",
        help="weights of reliability and cost for a recommendation, or entropy (repeatable)",
    )
    group = parser.add_argument_group("the search")
    _setting(
        group,
        "--method",
        str,
        "M",
        "auto (default), local, exact, nsga2, spea2 or FILE.py:FUNCTION",
    )
    group.add_argument(
        "--setting",
        type=_own_setting,
        action="append",
        metavar="NAME=VALUE",
        help="an argument of your own method (repeatable)",
    )
    _engine(group)
    _setting(group, "--seed", int, "N", "seed of the random numbers (0)")
    _setting(group, "--time-limit", float, "S", "stop after so many seconds")
    _setting(group, "--evaluations", int, "N", "stop after so many evaluations")
    _setting(group, "--iterations", int, "N", "stop after so many iterations")
    _setting(group, "--stall", int, "N", "stop after so many iterations with no improvement")
    _setting(group, "--threads", int, "N", "threads to use (all cores)")
    group.add_argument("--start", metavar="FILE", help="a design or a result to start from")
    group.add_argument("--resume", action="store_true", help="go on from the checkpoint in --out")
    group.add_argument("--checkpoint-every", type=float, metavar="S", help="with --out (30 s)")
    group = parser.add_argument_group("NSGA-II and SPEA2")
    _setting(group, "--population", int, "N", "designs in the population (100)")
    _setting(group, "--crossover", float, "P", "chance that two parents cross (0.6)")
    _setting(group, "--mutation", _rate, "P", "chance that a station mutates (0.025), or auto")
    _setting(group, "--initial", str, "KIND", "random (default), or constructed for large plants")
    _setting(group, "--rank-failed-by", str, "KEY", "cost (default) or shortfall, for R = 0")


def _evaluate(parser: ArgumentParser) -> None:
    _case(parser)
    parser.add_argument("design", metavar="DESIGN", help="a design file")
    _engine(parser)
    _setting(parser, "--simulate", int, "N", "check R on so many random states of the machines")
    _setting(parser, "--seed", int, "N", "seed of the simulation (0)")
    _json(parser)


def _check(parser: ArgumentParser) -> None:
    _case(parser)
    _json(parser)


def _choose(parser: ArgumentParser) -> None:
    parser.add_argument("result", type=Path, metavar="RESULT", help="result.json, or its folder")
    rule = parser.add_mutually_exclusive_group()
    _setting(rule, "--weights", _weights, "R,C", "of reliability and cost (0.5,0.5), or entropy")
    _setting(rule, "--target", float, "R", "the cheapest design that is this reliable")
    _setting(rule, "--budget", float, "C", "the most reliable design at this cost or less")
    _setting(parser, "--margin", float, "X", "judge designs at this much more demand, as in 0.02")
    _json(parser)


def _batch(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", help="paper, benchmark, or a study file")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="for results; finished runs are kept"
    )
    _setting(parser, "--jobs", int, "N", "runs at once (one for each core)")
    _setting(parser, "--scheduler", str, "ADDRESS", "a trusted Dask scheduler, or its JSON file")
    _setting(parser, "--wait", float, "S", "seconds to wait for the scheduler or a worker (20)")
    _setting(parser, "--checkpoint-every", float, "S", "seconds between checkpoints (30)")
    parser.add_argument("--dry-run", action="store_true", help="only say what would be run")
    _json(parser)


def _report(parser: ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="RESULT|DIR", help="a result, or a batch")
    parser.add_argument("--out", type=Path, metavar="DIR", help="for a result's files (beside it)")


def _cases(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="show the records of this one")
    _json(parser)


def _init(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write them")


def _generate(parser: ArgumentParser) -> None:
    parser.add_argument("--lines", type=int, default=4, metavar="N", help="parallel lines (4)")
    parser.add_argument("--processes", type=int, default=10, metavar="N", help="in a line (10)")
    _setting(parser, "--suppliers", int, "N", "offers for each process (4)")
    _setting(parser, "--repairs", int, "N", "rework loops (a quarter of the processes)")
    _setting(parser, "--demand", int, "D", "peak demand (2500 a line)")
    _setting(parser, "--demand-levels", int, "N", "levels of the load curve (1)")
    _setting(parser, "--stock", float, "X", "supply as a multiple of the bare need (3)")
    _setting(parser, "--cost-decimals", int, "N", "decimals in the costs (0)")
    _setting(parser, "--seed", int, "N", "seed of the random numbers (0)")
    parser.add_argument("--out", type=Path, metavar="FILE", help="a new case file (else printed)")
    group = _site(parser)
    _setting(group, "--installed", int, "N", "lines that stand already (0)")
    _setting(group, "--discounts", int, "N", "offers with a price break (0)")
    _setting(group, "--passes", float, "N", "of each repair, or inf (1)")


_COMMANDS = (
    ("solve", "find the front, and recommend designs", _solve),
    ("check", "show a case as it was understood, and all that was assumed", _check),
    ("evaluate", "score one design, and explain it", _evaluate),
    ("choose", "pick a design from a result", _choose),
    ("batch", "run a study, and analyse it", _batch),
    ("report", "write the page and other reports of a result or a batch", _report),
    ("init", "write a case, a table and a study to edit", _init),
    ("generate", "make a synthetic plant", _generate),
    ("cases", "list the bundled cases, with their records", _cases),
    ("info", "say how mfsn was built", _json),
)
