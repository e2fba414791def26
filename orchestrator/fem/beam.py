"""One case of a study: its member, the shape that is solved for it, and what enters only after the solve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from orchestrator.base.digests import digest
from orchestrator.beams.case_input import BeamType
from orchestrator.beams.inputs import NO_TABLES, BeamTables
from orchestrator.beams.loading import Alternative, Loading
from orchestrator.beams.member import Member
from orchestrator.fem.shape.from_member import shape_of
from orchestrator.fem.shape.geometry import Interval, Shape


@dataclass(frozen=True, slots=True)
class ModelledBeam:
    """`member` is as long as it is modelled, under the reference load. `material` is in mm, N and MPa."""

    member: Member
    shape: Shape
    loading: Loading
    material: Mapping[str, float]
    options: tuple[tuple[str, Any], ...] = ()  # what else the criteria read, by name
    focus: int | None = None  # the index of the one hole that a method is to judge; else it judges all

    @property
    def depth(self) -> float:
        return self.member.section.depth

    @property
    def width(self) -> float:
        """Of the shape's first layer: the web, or the timber whose grain runs along the beam."""
        return self.member.section.width - self.member.section.cross_layers

    def key(self) -> str:
        """Return a digest of what an outcome depends on besides the shape and the criterion."""
        rods = [
            (each.nominal_diameter, each.crack_beyond) for hole in self.member.holes for each in hole.rods
        ]
        loads = [each.loading.load for each in self.alternatives] or [self.loading.load]
        names = [each.name for each in self.alternatives]
        return digest(self.depth, self.width, *loads, *self.material.values(), *self.options, *rods, *names)

    @property
    def alternatives(self) -> tuple[Alternative, ...]:
        return self.loading.alternatives

    def under(self, index: int) -> "ModelledBeam":
        """Return the same beam under one of its alternatives. The rods stay where they are."""
        _, loads, own = self.alternatives[index]
        loading = replace(self.loading, load=own.load, shears=own.shears, reactions=own.reactions)
        return replace(self, member=replace(self.member, loads=loads), loading=loading)

    def under_each(self) -> "list[ModelledBeam]":
        return [self.under(index) for index in range(len(self.alternatives))] or [self]

    @property
    def judged_holes(self) -> Sequence[int]:
        """The indices of the holes that a method is to judge."""
        return range(len(self.shape.holes)) if self.focus is None else [self.focus]

    @property
    def windows(self) -> tuple[Interval, ...]:
        """Where a criterion is to look, in the shape's coordinates."""
        return self.shape.judged if self.focus is None else (self.shape.windows[self.focus],)

    @property
    def is_reinforced(self) -> bool:
        """Whether a hole that is to be judged has rods, panels or cross layers."""
        if not (self.shape.rods or self.shape.overlays):
            return False
        holes, shape = self.member.holes, self.shape
        return any(holes[index].rods or shape.is_overlaid(shape.holes[index]) for index in self.judged_holes)

    @property
    def has_sharp_corner(self) -> bool:
        """Whether the notch, or a hole that is to be judged, has one."""
        return self.shape.has_sharp_corner if self.focus is None else self.shape.holes[self.focus].sharp

    def at_hole(self, index: int) -> "ModelledBeam":
        """Return the same beam, of which only this hole is to be judged. The shape must have `windows`."""
        return replace(self, focus=index)

    def hole_number(self, index: int) -> int:
        """Return what results call a hole: the number of its [[hole]], or else its count from the left."""
        if self.member.holes and self.member.holes[index].number:
            return self.member.holes[index].number
        return index + 1

    def shear_at(self, x: float | None) -> float:
        """Return the size of the reference shear force at the hole nearest to x, or else the least."""
        if x is None:
            return self.loading.shear
        return abs(self.loading.shears[self.shape.nearest(x)])


def read_beam(beam_type: BeamType, values: Mapping[str, Any], tables: BeamTables = NO_TABLES) -> ModelledBeam:
    """Return the beam that one case describes, or raise InvalidCase with the reason."""
    described = beam_type.read(values, tables)
    member, shape = described.member, shape_of(described)
    if not member.is_whole_beam:
        depth = member.section.depth
        member = replace(member, left=shape.left * depth, right=shape.right * depth)
    return ModelledBeam(member, shape, described.loading, described.material, described.options)


def read_unsolved_beam(
    beam_type: BeamType, values: Mapping[str, Any], tables: BeamTables = NO_TABLES
) -> ModelledBeam:
    """Return the beam for rules in closed form, which need no elastic constants."""
    return read_beam(beam_type, beam_type.with_stand_ins(values), tables)


# Holes with less than this many depths between them are neighbours. docs/study/whole-beams.md has the
# effect of those that are further apart.
NEIGHBOURS = 3.0

Indices = tuple[int, ...]


@lru_cache(maxsize=64)
def shapes_without_neighbours(shape: Shape) -> dict[Indices, Shape]:
    """Return shapes in which each hole that has a neighbour stands without one, by the holes that they keep.

    Holes that are far apart share a shape, so a longer beam needs no more of them.
    """
    if not shape.windows:
        return {}
    holes, groups = shape.holes, list[list[int]]()
    for index, hole in enumerate(holes):
        beside = [*holes[max(index - 1, 0) : index], *holes[index + 1 : index + 2]]
        if all(hole.gap(other) >= NEIGHBOURS for other in beside):
            continue
        free = [group for group in groups if hole.gap(holes[group[-1]]) >= NEIGHBOURS]
        if free:
            free[0].append(index)
        else:
            groups.append([index])
    return {tuple(group): _shape_with_holes(shape, group) for group in groups}


def _shape_with_holes(shape: Shape, kept: list[int]) -> Shape:
    """The other holes are filled, and lose their reinforcement. Each hole that stays keeps its window."""
    holes = tuple(shape.holes[index] for index in kept)
    return replace(
        shape,
        holes=holes,
        windows=tuple(shape.windows[index] for index in kept),
        rods=tuple(replace(rod, hole=kept.index(rod.hole)) for rod in shape.rods if rod.hole in kept),
        overlays=tuple(overlay for overlay in shape.overlays if any(map(overlay.covers, holes))),
    )


def beam_with_holes(beam: ModelledBeam, kept: Indices, shape: Shape) -> ModelledBeam:
    """Return the beam of one entry of `shapes_without_neighbours`."""
    member = replace(beam.member, holes=tuple(beam.member.holes[index] for index in kept))
    loading = replace(beam.loading, shears=tuple(beam.loading.shears[index] for index in kept))
    return replace(beam, member=member, shape=shape, loading=loading)
