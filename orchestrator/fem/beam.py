"""One case of a study: its member, the shape that is solved for it, and what enters only after the solve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from orchestrator.base.digests import digest
from orchestrator.beams.description import BeamType
from orchestrator.beams.loading import Loading
from orchestrator.beams.member import Member
from orchestrator.fem.shape import Shape
from orchestrator.fem.shaping import shape_of


@dataclass(frozen=True, slots=True)
class Beam:
    """`member` is as long as it is modelled, under the reference load. `material` is in mm, N and MPa."""

    member: Member
    shape: Shape
    loading: Loading
    material: Mapping[str, float]
    options: tuple[tuple[str, Any], ...] = ()  # what else the criteria read, by name

    @property
    def depth(self) -> float:
        return self.member.section.depth

    @property
    def width(self) -> float:
        """Of the shape's first layer: the web, or the timber whose grain runs along the beam."""
        return self.member.section.width - self.member.section.cross_layers

    def key(self) -> str:
        """Return a digest of what an outcome depends on besides the shape and the criterion."""
        return digest(self.depth, self.width, self.loading.load, *self.material.values(), *self.options)

    def shear_at(self, x: float | None) -> float:
        """Return the size of the reference shear force at the hole nearest to x, or else the least."""
        if x is None:
            return self.loading.shear
        return abs(self.loading.shears[self.shape.nearest(x)])


def read_beam(beam_type: BeamType, values: Mapping[str, Any]) -> Beam:
    """Return the beam that one case describes, or raise InvalidCase with the reason."""
    described = beam_type.read(values)
    member, shape = described.member, shape_of(described)
    if not member.is_whole_beam:
        depth = member.section.depth
        member = replace(member, left=shape.left * depth, right=shape.right * depth)
    return Beam(member, shape, described.loading, described.material, described.options)


def read_unsolved_beam(beam_type: BeamType, values: Mapping[str, Any]) -> Beam:
    """Return the beam for rules in closed form, which need no elastic constants."""
    return read_beam(beam_type, beam_type.with_stand_ins(values))
