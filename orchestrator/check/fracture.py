"""The probabilistic fracture mechanics result (pfm) for a hole, to stand beside the code's."""

import json
from collections import defaultdict
from typing import Any, NamedTuple

from orchestrator.base.errors import HolebeamError, InvalidCase
from orchestrator.beams.statics import Statics
from orchestrator.check import governing
from orchestrator.check.combinations import Combination, Combinations
from orchestrator.check.design_beam import DesignBeam, DesignHole
from orchestrator.check.timber_checks import force_across, stress_across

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

Solved = dict[str, dict[str, Any]]
"""The row of results of each study that was run, by the study's text. Several holes can share one."""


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
    solved, text = {} if solved is None else solved, json.dumps(study)
    if text not in solved:
        solved[text] = _run(study)
    row = solved[text]
    own = row.get("load_factor_pfm")
    of_beam = own if beam.loads else None
    if beam.loads and len(beam.holes) > 1:
        own = row.get(f"load_factor_pfm_hole{hole.number}")
    return Fracture(own, by_code, str(row.get("message", "")), of_beam, name, abs(hole.at_centre.V))


def _most_tension(beam: DesignBeam, combinations: Combinations, hole: DesignHole) -> Combination:
    """Return the combination with the largest F_t90 by the code. A short test has no k_mod."""
    candidates = governing.at_edges_without_k_mod(combinations, hole.opening)
    return max(candidates, key=lambda each: force_across(beam, hole.under(each))["F_t90"])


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


def _whole_beam(beam: DesignBeam, loaded: DesignBeam, statics: Statics) -> dict[str, Any]:
    """The rods lie as in `beam`, even where V has the other sign under the loads of `loaded`."""
    member, holes = beam.member, []
    for built, hole in zip(beam.holes, loaded.holes, strict=True):
        table = {"hole_position": hole.position, **_hole_keys(hole)}
        if hole.rods and built.sense * hole.at_centre.V < 0:
            table["rod_diagonals"] = "compression"
        holes.append(table)
    parameters = {
        "material": _MATERIAL,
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
    section = {"material": _MATERIAL, "depth": hole.section.depth, "width": hole.section.width}
    forces = {"N": round(hole.N, 3), "V": round(hole.at_centre.V, 3), "M": round(hole.at_centre.M, 3)}
    return {"parameters": section | _hole_keys(hole) | forces}


def _hole_keys(hole: DesignHole) -> dict[str, Any]:
    opening = hole.opening
    sizes = {"hole_length": opening.length, "hole_height": opening.height, "corner_radius": opening.radius}
    reinforcement = {key: getattr(hole.table, key) for key in hole.table.given(*_REINFORCEMENT)}
    return sizes | {"hole_offset": opening.offset} | reinforcement
