"""mfsn batch"""

from argparse import Namespace
from itertools import islice

from .._batch import Batch, batch
from ..model._errors import InputError
from ..model._words import plural
from ..study._analysis import Analysis
from ..study._study_file import load_study
from ._parser import settings_of
from ._progress import progress_bar
from ._status import DONE, INTERRUPTED, NOT_FOUND
from ._terminal import say, show_json, show_table

_MOST_SHOWN = 40  # rows or failures; the files have them all
_KEPT = "finished runs are kept, and the same command goes on from there"


def run(options: Namespace) -> int:
    if options.dry_run:
        return _dry_run(options)
    with progress_bar(remaining=True) as bar:
        task = bar.add_task("looking for finished runs", total=None)

        def report(tally: Batch) -> None:
            due, ended = tally.total - tally.kept, tally.solved + len(tally.failed)
            words = _in_words(tally) if ended < due else "writing tables and figures"
            bar.update(task, total=due, completed=ended, description=words)

        try:
            tally = batch(options.study, options.out, callback=report, **settings_of(options))
        except KeyboardInterrupt:
            say(f"mfsn: interrupted; {_KEPT}", stderr=True)
            return INTERRUPTED
        except OSError as error:
            place = error.filename or options.out
            raise InputError(f"cannot write {place}: {error.strerror}; {_KEPT}") from None
    if options.json:
        show_json(_document(tally))
    elif tally._analysis:
        show_analysis(tally._analysis)
    for name, cause in islice(tally.failed.items(), _MOST_SHOWN):
        say(f"mfsn: {name} failed: {cause}", stderr=True)
    say(f"{_in_words(tally)}. See {options.out / 'report.html'}", stderr=True)
    return NOT_FOUND if tally.failed else DONE


def show_analysis(analysis: Analysis) -> None:
    methods = analysis.tables[0]
    wanted = ("scenario", "method", "runs", "rni", "excess_cost", "time")
    places = [methods.columns.index(name) for name in wanted]
    say(methods.title, "bold")
    show_table(wanted, ([row[i] for i in places] for row in methods.cells(_MOST_SHOWN)), "llrlll")
    if len(methods.rows) > _MOST_SHOWN:
        say(f"... and {len(methods.rows) - _MOST_SHOWN:,} more in tables/methods.csv")


def _dry_run(options: Namespace) -> int:
    study = load_study(options.study)
    tally = batch(options.study, options.out, dry_run=True, **settings_of(options))
    if options.json:
        show_json(_document(tally))
        return DONE
    for noun, items in (("scenario", study.scenarios), ("method", study.variants)):
        say(plural(len(items), noun), "bold")
        for item in items[:_MOST_SHOWN]:
            say(f"  {item.label}")
        if len(items) > _MOST_SHOWN:
            say("  ...")
    proofs = f", and {plural(study.proofs, 'proof')}" if study.proofs else ""
    say(f"{plural(study.trials, 'trial')} of each{proofs}", "bold")
    say(
        f"{plural(tally.total, 'run')}: {tally.kept:,} finished, {tally.total - tally.kept:,} to do"
    )
    return DONE


def _in_words(tally: Batch) -> str:
    counts = f"{tally.solved:,} solved, {tally.kept:,} kept, {len(tally.failed):,} failed"
    return f"{plural(tally.total, 'run')}: {counts}"


def _document(tally: Batch) -> dict[str, object]:
    return {name: getattr(tally, name) for name in ("total", "kept", "solved", "failed")}
