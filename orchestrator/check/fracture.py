"""The probabilistic fracture mechanics result (pfm) for a hole, to stand beside the code's."""

import tempfile
from typing import Any, NamedTuple

from orchestrator.base.errors import HolebeamError, InvalidCase
from orchestrator.check.design_beam import DesignBeam, DesignHole
from orchestrator.check.timber_checks import stress_across

_LABEL = "the study of the hole"
MEANING = (
    "pfm is the mean cracking load of the hole alone and unreinforced, with the mean values of spruce glulam "
    "(Danielsson and Gustafsson 2011) whatever the strength class, in a short test and without any safety "
    "factor. It is no design value and has no part in the verdict."
)


class Fracture(NamedTuple):
    """Factors on the loads at which the unreinforced hole cracks: by pfm, and by the code at f_t90k."""

    load_factor_pfm: float | None
    load_factor_code: float | None
    message: str


def fracture(beam: DesignBeam, hole: DesignHole) -> Fracture:
    # Imported here, because a check without pfm need not wait for the finite elements to load.
    from orchestrator.pipeline.runner import run_study
    from orchestrator.study.read import build_study

    if beam.file.clt:
        raise InvalidCase("pfm is made for glulam, but [clt] is given")
    work = stress_across(beam, hole)
    by_code = work["f_t90k"] / work["sigma_t90"] if work["sigma_t90"] else None
    with tempfile.TemporaryDirectory() as folder:
        try:
            run = run_study(build_study(_study(hole), _LABEL), folder, jobs=1, report=False)
        except HolebeamError as error:
            return Fracture(None, by_code, str(error).removeprefix(f"{_LABEL}: "))
    row = run.results.iloc[0].dropna()
    factor = row.get("load_factor_pfm")
    return Fracture(None if factor is None else float(factor), by_code, str(row.get("message", "")))


def _study(hole: DesignHole) -> dict[str, Any]:
    opening = hole.opening
    parameters = {
        "material": "glulam-danielsson",
        "depth": hole.section.depth,
        "width": hole.section.width,
        "hole_length": opening.length,
        "hole_height": opening.height,
        "corner_radius": opening.radius,
        "hole_offset": opening.offset,
        "N": round(hole.N, 3),
        "V": round(hole.at_centre.V, 3),
        "M": round(hole.at_centre.M, 3),
    }
    return {"model": "glulam", "criteria": ["pfm"], "parameters": parameters}
