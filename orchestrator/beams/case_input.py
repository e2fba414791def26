"""What one case of a study says of its beam, in mm, N and MPa, and the type of beam that reads it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from orchestrator.base.errors import InvalidCase
from orchestrator.beams import loading, reader
from orchestrator.beams.inputs import NO_TABLES, BeamTables, Inputs, Parameter, is_blank
from orchestrator.beams.layout import read_layout
from orchestrator.beams.loading import OWN_OVERHANGS, Arrangement, Loading
from orchestrator.beams.materials import Stiffness
from orchestrator.beams.member import Member, Section

COMMON_PARAMETERS = {
    "depth": Parameter("mm"),
    **reader.HOLE_PARAMETERS,
    **loading.PARAMETERS,
    "mesh_refinement": Parameter("-", 1.0),
}


class Moduli(NamedTuple):
    """The elastic constants of a beam's parts, in MPa. `web` is the part with the holes."""

    web: Stiffness
    flanges: Stiffness | None = None
    panels: Stiffness | None = None


class CaseInput(NamedTuple):
    """All that one case says of its beam."""

    member: Member
    loading: Loading
    moduli: Moduli
    material: Mapping[str, float]
    hole_spacing: float  # as given; the holes' positions hold it only to rounding
    refinement: float
    tables: BeamTables = NO_TABLES
    options: tuple[tuple[str, Any], ...] = ()  # what else the criteria read, by name


@dataclass(frozen=True)
class BeamType:
    """A kind of beam. `strengths` are the positive constants that its criteria read.

    `geometry` names the constants of its presets that are dimensions. `finish` adds what only this model has.
    """

    parameters: Mapping[str, Parameter]
    presets: Mapping[str, Mapping[str, float]]
    strengths: tuple[str, ...]
    section: Callable[[Inputs, float], tuple[Section, Moduli]]
    template: str
    geometry: tuple[str, ...] = ()
    arrangement: Callable[[Inputs, Section], Arrangement] = loading.read_arrangement
    finish: Callable[[Inputs, CaseInput], CaseInput] | None = None

    def with_stand_ins(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Fill in the material for rules in closed form, which read only the geometry and the loads."""
        preset = next(iter(self.presets.values()))
        stand_ins = {
            name: preset[name] for name in preset if name not in self.geometry and is_blank(values.get(name))
        }
        return {**values, **stand_ins}

    def read(self, values: Mapping[str, Any], tables: BeamTables = NO_TABLES) -> CaseInput:
        """Return the beam that one case describes, or raise InvalidCase with the reason."""
        inputs = Inputs(values, self.parameters)
        section, moduli = self.section(inputs, inputs.positive("depth"))
        material = {name: inputs.positive(name) for name in self.strengths}
        if tables or inputs.given(*OWN_OVERHANGS):
            member, load, spacing = read_layout(inputs, section, tables)
        else:
            member, load, spacing = self.arrangement(inputs, section)
        refinement = inputs.number("mesh_refinement")
        if refinement < 0.5:
            raise InvalidCase(f"mesh_refinement must be at least 0.5, not {refinement:g}")
        beam = CaseInput(member, load, moduli, material, spacing, refinement, tables)
        return self.finish(inputs, beam) if self.finish else beam
