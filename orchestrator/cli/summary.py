"""What `holebeam run` prints at its end."""

from pathlib import Path

from orchestrator.base.errors import SolveError
from orchestrator.batch.batch import RESULTS
from orchestrator.batch.plan import Plan, make_plan
from orchestrator.batch.status import cause_lines, duration, group_causes
from orchestrator.ccx.solved import check_before
from orchestrator.pipeline.runner import Finished
from orchestrator.study.cases import build_cases, design_points
from orchestrator.study.study import Study, read_study


def dry_run_lines(path: Path) -> tuple[list[str], bool]:
    """Return what a run would do, and whether every case is valid."""
    study = read_study(path)
    plan = make_plan(study, build_cases(study, design_points(study)))
    solves, faults = _try_decks(study, plan) if study.is_template else (len(plan.by_shape), [])
    lines = [f"{len(plan.cases)} cases, {solves} distinct solves, {len(plan.invalid)} invalid"]
    lines += cause_lines(group_causes("invalid", ((index, why, "") for index, why in plan.invalid.items())))
    lines += cause_lines(group_causes("would fail", faults))
    lines += cause_lines(
        group_causes("with a note", ((index, why, "") for index, why in plan.doubts.items()))
    )
    lines += _unread(study)
    if study.file.adaptive:
        lines.append(f"Adaptive sampling goes on to at most {study.file.adaptive.budget} samples.")
    return lines, not plan.invalid and not faults


def _unread(study: Study) -> list[str]:
    """Name the table's columns that are only carried along, lest one be taken for an input."""
    names = [name for name in (study.table.frame if study.table else []) if name not in study.feeding]
    if not names:
        return []
    return [f"Columns of {study.file.design.cases} that the model does not read: {', '.join(names)}."]


def _try_decks(study: Study, plan: Plan) -> tuple[int, list[tuple[int, str, str]]]:
    """Render and check every deck. Return the number of sound ones, and the cases of the others."""
    assert study.own.source
    decks, faults = set(), []
    for indices in plan.by_variables.values():
        try:
            deck, _ = study.own.source.render(plan.values[indices[0]])
            check_before(deck)
            decks.add(deck.digest())
        except SolveError as error:
            faults += [(index, str(error), "") for index in indices]
    return len(decks), faults


def summary_lines(finished: Finished) -> list[str]:
    snapshot, results, products = finished.snapshot, finished.results, finished.products
    lines = [
        f"{snapshot.tally()}. {snapshot.solved:,} new solves on {snapshot.solver}, "
        f"in {duration(snapshot.seconds)}."
    ]
    lines += cause_lines(snapshot.causes)
    noted = results.loc[(results["status"] == "ok") & (results["message"] != ""), "message"]
    lines += cause_lines(group_causes("with a note", ((index, note, "") for index, note in noted.items())))
    for name in finished.study.outputs:
        values = results[name].dropna()
        if (finished.study.is_template or not name.startswith("crack_")) and len(values):
            low, high = values.min(), values.max()
            lowest = f" (lowest in case {results['case'][values.idxmin()]})"
            lines.append(f"  {name}: {low:.4g}" + (f" to {high:.4g}{lowest}" if high > low else ""))
    lines += [*_unread(finished.study), *finished.notes]
    for fit in products.fits.values():
        lines += ["", fit.summary()]
    lines += ["", *products.problems] if products.problems else []
    lines += ["", f"In {finished.out}:", f"  {RESULTS}"]
    by_stem: dict[str, list[str]] = {}
    for file in products.files:
        by_stem.setdefault(file.relative_to(finished.out).with_suffix("").as_posix(), []).append(file.suffix)
    return lines + [f"  {stem}{', '.join(suffixes)}" for stem, suffixes in by_stem.items()]
