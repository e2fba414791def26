"""The probabilistic fracture mechanics result (pfm) for a hole, to stand beside the code's."""

import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import orchestrator
from orchestrator.base.errors import HolebeamError, InvalidCase
from orchestrator.check.member import Hole, Member
from orchestrator.check.timber_checks import stress_across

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


def fracture(member: Member, hole: Hole) -> Fracture:
    if member.file.clt:
        raise InvalidCase("pfm is made for glulam, but [clt] is given")
    work = stress_across(member, hole)
    by_code = work["f_t90k"] / work["sigma_t90"] if work["sigma_t90"] else None
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The row's message says the same.
        study = Path(folder) / "study.toml"
        study.write_text(_study(hole), encoding="utf-8")
        try:
            row = orchestrator.run(study, jobs=1, report=False).iloc[0].dropna()
        except HolebeamError as error:
            return Fracture(None, by_code, str(error).removeprefix(f"{study}: "))
    factor = row.get("load_factor_pfm")
    return Fracture(None if factor is None else float(factor), by_code, str(row.get("message", "")))


def _study(hole: Hole) -> str:
    opening = hole.opening
    values = {
        "depth": opening.depth,
        "width": opening.width,
        "hole_length": opening.length,
        "hole_height": opening.height,
        "corner_radius": opening.radius,
        "hole_offset": opening.offset,
        "N": round(hole.N, 3),
        "V": round(hole.centre.V, 3),
        "M": round(hole.centre.M, 3),
    }
    head = ['model = "glulam"', 'criteria = ["pfm"]', "[parameters]", 'material = "glulam-danielsson"']
    return "\n".join([*head, *(f"{name} = {float(value)!r}" for name, value in values.items()), ""])
