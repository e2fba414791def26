"""Runs the searches of [find]. All rows advance together, so workers stay busy and share their solves."""

import numpy as np

from orchestrator.batch.batch import Batch
from orchestrator.study.find import Finder
from orchestrator.study.find_plan import found_plan
from orchestrator.study.results import StudyResults


def find_values(batch: Batch, points: np.ndarray) -> StudyResults:
    """No state of a search is stored. A later run tries the same values, and finds them in the store."""
    finder = Finder(batch.study, points)
    _advance(batch, finder, compute=False)  # So results.csv keeps the rows that an earlier run has finished.
    _advance(batch, finder, compute=True)
    return batch.compute(found_plan(finder))


def _advance(batch: Batch, finder: Finder, compute: bool) -> None:
    """Take each search to its end, or to a probe that stays pending."""
    waiting: set[int] = set()
    while probes := finder.next_round(without=waiting):
        computation = batch.start(probes.plan)
        if compute and computation.pending:
            if batch.may_solve:
                rows = len({row for row, _ in probes.places})
                batch.display.say(
                    f"Looking for {finder.spec.parameter} in {rows:,} of {len(finder.rows):,} cases. "
                    f"Values in this round: {len(computation.pending):,}."
                )
            batch.compute_probes(computation, shown=found_plan(finder))
        waiting |= finder.record(probes, computation, batch.solver.name)
