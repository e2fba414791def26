"""The sources, by the name that --source gives them."""

from collections.abc import Callable, Sequence
from functools import partial

from orchestrator.base.errors import InputError, suggestion
from orchestrator.validation import graz_worked
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Findings
from orchestrator.validation.sources import (
    colling,
    danielsson,
    failure,
    graz_tests,
    hermelin,
    real_beams,
    tapia_aicher,
)
from surrogates.support.spelling import usual_spelling

SOURCES: dict[str, Callable[[Bench], Findings]] = {
    "hermelin": partial(hermelin.capacities, criteria=["point_stress", "mean_stress"]),
    "initial-crack": partial(hermelin.capacities, criteria=["initial_crack"]),
    "hermelin-equation": hermelin.equation,
    "crack-angles": hermelin.angles,
    "danielsson": danielsson.criteria,
    "beam-theory": danielsson.beam_theory,
    "colling": colling.examples,
    "graz-worked": graz_worked.graz_values,
    "tapia-aicher": tapia_aicher.reductions,
    "rod-forces": tapia_aicher.rod_forces,
    "round-holes": real_beams.round_holes,
    "serrano": real_beams.serrano,
    "graz-tests": graz_tests.series,
    "crack-growth": failure.segments,
    "failure": failure.tested_beams,
}
ALL = "all"


def choose(names: Sequence[str]) -> list[str]:
    """Return the sources that are named, in their usual order."""
    names = [usual_spelling(name, [*SOURCES, ALL]) for name in names]
    for name in names:
        if name not in (*SOURCES, ALL):
            raise InputError(f"There is no source '{name}'. {suggestion(name, [*SOURCES, ALL])}")
    return [name for name in SOURCES if name in names or ALL in names]
