"""The optional questions about a hole, each answered as a sentence and as data."""

import json
from collections import defaultdict
from typing import Any, NamedTuple

from orchestrator.base.errors import HolebeamError, InvalidCase
from orchestrator.beams.material_file import BUILT_IN
from orchestrator.beams.statics import Statics
from orchestrator.check import governing, searches
from orchestrator.check.checks.timber import force_across, stress_across
from orchestrator.check.combinations import Combination, Combinations
from orchestrator.check.input.design_beam import DesignBeam, DesignHole
from orchestrator.check.progress import SILENT, ProgressLines

SCOPE = "Each answer looks only at the checks of its own hole. The verdict is on the beam as written."
_LABEL = "the study of the beam"
_MATERIAL = "glulam-danielsson"
_REINFORCEMENT = (
    *("rod_bond", "rod_diameter", "rod_count", "rod_length", "rod_distance", "rod_angle"),
    *("panel_thickness", "panel_length", "panel_height"),
)
MEANING = (
    "pfm is the mean cracking load, with the mean values of spruce glulam (Danielsson and Gustafsson 2011) "
    "whatever the strength class, in a short test and without any safety factor. It is no design value and "
    "has no part in the verdict."
)

_OWN_MEANING = (
    "pfm is the mean cracking load, with the mean values of your material, in a short test and without any "
    "safety factor. It is no design value and has no part in the verdict."
)

Solved = dict[str, dict[str, Any]]
"""The row of results of each study that was run, by the study's text. Several holes can share one."""


class Answer(NamedTuple):
    question: str
    hole: DesignHole
    text: str
    data: dict[str, Any]
    places: searches.Places | None = None


def largest_hole(beam: DesignBeam, hole: DesignHole, progress: ProgressLines = SILENT) -> Answer:
    found = searches.largest_hole(beam, hole, progress)
    if found.keys is None:
        text = f"No size passes here. No size cures: {found.obstacle}."
    else:
        text = (
            f"The largest hole here has {_as_keys(found.keys)}. A larger one is stopped by: {found.obstacle}."
        )
        if advice := searches.unmet_advice(beam, hole, found.keys):
            text += f" So small an opening passes without these limits, which are advice: {advice}."
    return Answer("largest_hole", hole, text, found._asdict())


def where(beam: DesignBeam, hole: DesignHole, progress: ProgressLines = SILENT) -> Answer:
    places = searches.allowed_places(beam, hole, progress)
    stretches = " or ".join(f"from {start} to {end} mm" for start, end in places.ranges)
    text = f"Its centre may lie {stretches}." if stretches else "It passes nowhere along the span."
    if beam.code.limits_are_advice(hole.opening):
        text += " The geometric limits of so small an opening are advice, and have no part in this answer."
    return Answer("where", hole, text, {"ranges": places.ranges}, places)


def lightest_screws(beam: DesignBeam, hole: DesignHole, progress: ProgressLines = SILENT) -> Answer:
    found = searches.lightest_screws(beam, hole, progress)
    text = f"The lightest screws have {_as_keys(found.keys)}." if found.keys else "No screws suffice."
    if found.unmet:
        text += f" They carry the tension, but the hole still does not pass: {'; '.join(found.unmet)}."
    return Answer("lightest_screws", hole, f"{text} Tried: {found.source}.", found._asdict())


def _as_keys(keys: dict[str, Any]) -> str:
    return ", ".join(
        f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {value:g}"
        for key, value in keys.items()
    )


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
    meaning = _OWN_MEANING if beam.file.timber.source else MEANING
    return Answer("pfm", hole, f"{text} {meaning}", found._asdict())


class Fracture(NamedTuple):
    """Factors on the design loads, or on those of `combination`, at which a hole cracks.

    `load_factor_pfm` is the hole's own, in the beam as it is, and `load_factor_pfm_beam` that of all holes
    together. `load_factor_code` is the code's at f_t90k, without reinforcement. `V` is the size of the shear
    force at the hole's centre under those loads, in N.
    """

    load_factor_pfm: float | None
    load_factor_code: float | None
    message: str
    load_factor_pfm_beam: float | None
    combination: str | None
    V: float


def fracture(beam: DesignBeam, hole: DesignHole, solved: Solved | None = None) -> Fracture:
    """Solve the beam under the loads that crack this hole first. They are run as a study of one case."""
    if beam.file.clt:
        raise InvalidCase("pfm is made for glulam, but [clt] is given")
    loaded, name = beam, None
    if beam.combinations:
        combination = _most_tension(beam, beam.combinations, hole)
        loaded, name = beam.under(combination), combination.name
    hole = loaded.holes[hole.number - 1]
    work = stress_across(loaded, hole)
    by_code = work["f_t90k"] / work["sigma_t90"] if work["sigma_t90"] else None

    study = _whole_beam(beam, loaded, loaded.statics) if loaded.statics else _segment(hole)
    study = {"model": "glulam", "criteria": ["pfm"], **study}
    study["parameters"] |= _mean_values(beam)
    solved, text = {} if solved is None else solved, json.dumps(study)
    if text not in solved:
        solved[text] = _run(study)
    row = solved[text]
    own = row.get("load_factor_pfm")
    of_beam = own if beam.loads else None
    if beam.loads and len(beam.holes) > 1:
        own = row.get(f"load_factor_pfm_hole{hole.number}")
    return Fracture(own, by_code, str(row.get("message", "")), of_beam, name, abs(hole.at_centre.V))


def _mean_values(beam: DesignBeam) -> dict[str, Any]:
    """Spruce stands in for a class of glulam, but never for LVL or for the user's own material."""
    timber, needed = beam.file.timber, BUILT_IN[_MATERIAL].constants
    if not (timber.source or beam.file.is_lvl):
        return {"material": _MATERIAL}
    if missing := [name for name in needed if name not in timber.constants]:
        raise InvalidCase(f"pfm needs {', '.join(missing)}, which {beam.file.material} lacks")
    return {name: timber.constants[name] for name in needed}


def _most_tension(beam: DesignBeam, combinations: Combinations, hole: DesignHole) -> Combination:
    """Return the combination with the largest F_t90 by the code. A short test has no k_mod."""
    candidates = governing.at_edges_without_k_mod(combinations, hole.opening)
    return max(candidates, key=lambda each: force_across(beam, hole.under(each))["F_t90"])


def _whole_beam(beam: DesignBeam, loaded: DesignBeam, statics: Statics) -> dict[str, Any]:
    """The rods lie as in `beam`, even where V has the other sign under the loads of `loaded`."""
    member, holes = beam.member, []
    for built, hole in zip(beam.holes, loaded.holes, strict=True):
        table = {"hole_position": hole.position, **_hole_keys(hole)}
        if hole.rods and built.sense * hole.at_centre.V < 0:
            table["rod_diagonals"] = "compression"
        holes.append(table)
    parameters = {
        "depth": member.section.depth,
        "width": member.section.width,
        "bearing_length": min(support.bearing_length for support in member.supports),  # of the point loads
        "overhang_left": beam.overhangs[0],
        "overhang_right": beam.overhangs[1],
    }
    supports = [{"position": at.position, "bearing_length": at.bearing_length} for at in member.supports]
    return {"parameters": parameters, "support": supports, "load": _load_tables(statics), "hole": holes}


def _load_tables(statics: Statics) -> list[dict[str, Any]]:
    """Add up the loads that lie in the same place, because each table costs a solve."""
    lines: dict[tuple[float, float], float] = defaultdict(float)
    points: dict[float, float] = defaultdict(float)
    for line in statics.lines:
        lines[line.start, line.end] += line.intensity
    for point in statics.points:
        points[point.position] += point.force
    tables = [{"uniform": size, "start": start, "end": end} for (start, end), size in lines.items() if size]
    tables += [{"force": force, "position": position} for position, force in points.items() if force]
    return [table | {"case": "together"} for table in tables]


def _segment(hole: DesignHole) -> dict[str, Any]:
    """The file gives only this hole's forces, so the hole stands alone."""
    section = {"depth": hole.section.depth, "width": hole.section.width}
    forces = {"N": round(hole.N, 3), "V": round(hole.at_centre.V, 3), "M": round(hole.at_centre.M, 3)}
    return {"parameters": section | _hole_keys(hole) | forces}


def _hole_keys(hole: DesignHole) -> dict[str, Any]:
    opening = hole.opening
    sizes = {"hole_length": opening.length, "hole_height": opening.height, "corner_radius": opening.radius}
    reinforcement = {key: getattr(hole.table, key) for key in hole.table.given(*_REINFORCEMENT)}
    return sizes | {"hole_offset": opening.offset} | reinforcement


def _run(study: dict[str, Any]) -> dict[str, Any]:
    """Return the filled cells of the study's one row of results."""
    # Imported here, because a check without pfm need not wait for the finite elements to load.
    from orchestrator.pipeline.runner import open_run
    from orchestrator.study.read import build_study

    try:
        with open_run(build_study(study, _LABEL), None, jobs=1, in_process=True) as run:
            return dict(run.results.dropna(axis="columns").to_dict("records")[0])
    except HolebeamError as error:
        return {"message": str(error).removeprefix(f"{_LABEL}: ")}
