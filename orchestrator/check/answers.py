"""The optional questions about a hole, each answered as a sentence and as data."""

from typing import Any, NamedTuple

from orchestrator.check import reverse
from orchestrator.check.design_beam import DesignBeam, DesignHole
from orchestrator.check.fracture import MEANING, Solved, fracture
from orchestrator.check.progress import SILENT, ProgressLines


class Answer(NamedTuple):
    question: str
    hole: DesignHole
    text: str
    data: dict[str, Any]
    places: reverse.Places | None = None


def largest_hole(beam: DesignBeam, hole: DesignHole, progress: ProgressLines = SILENT) -> Answer:
    found = reverse.largest_hole(beam, hole, progress)
    if found.keys is None:
        text = f"No size passes here. No size cures: {found.obstacle}."
    else:
        text = (
            f"The largest hole here has {_as_keys(found.keys)}. A larger one is stopped by: {found.obstacle}."
        )
        if advice := reverse.unmet_advice(beam, hole, found.keys):
            text += f" So small an opening passes without these limits, which are advice: {advice}."
    return Answer("largest_hole", hole, text, found._asdict())


def where(beam: DesignBeam, hole: DesignHole, progress: ProgressLines = SILENT) -> Answer:
    places = reverse.allowed_places(beam, hole, progress)
    stretches = " or ".join(f"from {start} to {end} mm" for start, end in places.ranges)
    text = f"Its centre may lie {stretches}." if stretches else "It passes nowhere along the span."
    if beam.code.limits_are_advice(hole.opening):
        text += " The geometric limits of so small an opening are advice, and have no part in this answer."
    return Answer("where", hole, text, {"ranges": places.ranges}, places)


def lightest_screws(beam: DesignBeam, hole: DesignHole, progress: ProgressLines = SILENT) -> Answer:
    found = reverse.lightest_screws(beam, hole, progress)
    text = f"The lightest screws have {_as_keys(found.keys)}." if found.keys else "No screws suffice."
    if found.unmet:
        text += f" They carry the tension, but the hole still does not pass: {'; '.join(found.unmet)}."
    return Answer("lightest_screws", hole, f"{text} Tried: {found.source}.", found._asdict())


def pfm(
    beam: DesignBeam, hole: DesignHole, solved: Solved | None = None, progress: ProgressLines = SILENT
) -> Answer:
    progress.show(f"{hole.name}: solving for the cracking load")
    found = fracture(beam, hole, solved)

    def load(factor: float | None) -> str:
        if factor is None:
            return "no value"
        shear = factor * found.V / 1000
        return f"{factor:.2f} times the loads" + (f" (V = {shear:.1f} kN)" if shear >= 0.05 else "")

    text = f"The loads are {found.combination}. " if found.combination else ""
    place = "in the beam as it is" if beam.loads else "of this hole alone"
    text += f"Cracking by pfm, {place}: {load(found.load_factor_pfm)}. "
    if found.load_factor_pfm_beam and len(beam.holes) > 1:
        text += f"At any of its holes: {found.load_factor_pfm_beam:.2f} times the loads. "
    bare = ", without the reinforcement" if hole.rods or hole.panels else ""
    text += f"By the code at f_t90k{bare}: {load(found.load_factor_code)}."
    if found.message:
        text += f" The solve says: {found.message.rstrip('.')}."
    return Answer("pfm", hole, f"{text} {MEANING}", found._asdict())


def _as_keys(keys: dict[str, Any]) -> str:
    return ", ".join(
        f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {value:g}"
        for key, value in keys.items()
    )


SCOPE = "Each answer looks only at the code's checks of its own hole. The verdict is on the beam as written."
