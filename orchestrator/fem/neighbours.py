"""The same beam without the neighbours of a hole, which shows what they do to its stresses."""

from dataclasses import replace
from functools import lru_cache

from orchestrator.fem.beam import Beam
from orchestrator.fem.shape import Shape

# Holes with less than this many depths between them are neighbours. docs/whole-beams.md has the effect of
# those that are further apart.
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
    return {tuple(group): _with_holes(shape, group) for group in groups}


def _with_holes(shape: Shape, kept: list[int]) -> Shape:
    """The other holes are filled, and lose their reinforcement. Each hole that stays keeps its window."""
    holes = tuple(shape.holes[index] for index in kept)
    return replace(
        shape,
        holes=holes,
        windows=tuple(shape.windows[index] for index in kept),
        rods=tuple(replace(rod, hole=kept.index(rod.hole)) for rod in shape.rods if rod.hole in kept),
        overlays=tuple(overlay for overlay in shape.overlays if any(map(overlay.covers, holes))),
    )


def beam_with_holes(beam: Beam, kept: Indices, shape: Shape) -> Beam:
    """Return the beam of one entry of `shapes_without_neighbours`."""
    member = replace(beam.member, holes=tuple(beam.member.holes[index] for index in kept))
    loading = replace(beam.loading, shears=tuple(beam.loading.shears[index] for index in kept))
    return replace(beam, member=member, shape=shape, loading=loading)
