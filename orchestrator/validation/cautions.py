"""What must be said, or refused, before a user's tests are compared with their predictions."""

from collections.abc import Sequence

from orchestrator.base.errors import InputError
from orchestrator.beams.loading import FORCES, RATIOS, SPAN
from orchestrator.models.beam.columns import column
from orchestrator.pipeline.runner import Run
from orchestrator.validation.specimens import Specimens

# No method misses a real beam by this factor, and a slip in units is mostly one of 1000.
_IMPLAUSIBLE = 30


def cautions(tests: Specimens, run: Run, methods: Sequence[str]) -> list[str]:
    """Return warnings on the table. A load that cannot belong to its beam raises InputError."""
    results = run.results.set_axis(tests.frame.index)
    predicted = results[[column("shear", method) for method in methods]].dropna(how="all").median(axis=1)
    for load in tests.loads:
        ratios = tests.frame[load].astype(float) / predicted
        for line in ratios.index[(ratios > _IMPLAUSIBLE) | (ratios < 1 / _IMPLAUSIBLE)]:
            raise InputError(
                f"{tests.origin}, line {line}: {load} is {tests.frame[load][line]:g} kN, but the beam takes "
                f"about {predicted[line]:.3g} kN. Give loads in kN and sizes in mm, or state their units in "
                "the header, as in 'depth [m]'."
            )
    found = [f"{doubt}." for doubt in run.doubts[:5]]
    read = {*tests.inputs, *tests.loads, "series", "credit"}
    if unread := [name for name in tests.frame if name not in read]:
        found.append(f"Columns that the model does not read: {', '.join(unread)}.")
    if tests.model != "notch" and not any(map(tests.gives, (*RATIOS, *FORCES, *SPAN))):
        found.append("No moment is given, so the beams are computed with moment_ratio = 0.")
    return found
