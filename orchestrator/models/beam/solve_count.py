"""Counts the solves of a study of beams before any is made."""

from collections.abc import Hashable, Iterable, Sequence

from orchestrator.beams.rounding import ratio
from orchestrator.criteria.method import Criterion
from orchestrator.fem.beam import Beam
from orchestrator.fem.neighbours import beam_with_holes, shapes_without_neighbours
from orchestrator.fem.shape import Shape


def known_variants(beam: Beam, criteria: Sequence[Criterion]) -> list[Shape]:
    """Return the further shapes that the criteria will ask for, whatever the stresses are."""
    return [shape for each in criteria if each.known_variants for shape in each.known_variants(beam)]


def known_solves(beams: Iterable[Beam], criteria: Sequence[Criterion]) -> int:
    shapes: set[Shape] = set()
    for beam in beams:
        shapes.add(beam.shape)
        shapes.update(shapes_without_neighbours(beam.shape).values(), known_variants(beam, criteria))
    return len(shapes)


def most_other_solves(beams: Iterable[Beam], criteria: Sequence[Criterion]) -> int:
    """Return the most solves whose shapes follow from the stresses, as those of the initial crack do."""
    counters = [each.most_other_variants for each in criteria if each.most_other_variants]
    if not counters:
        return 0
    distinct = {_stress_pattern(each): each for beam in beams for each in beam.under_each()}
    judged = list(distinct.values())
    for beam in distinct.values():
        apart = shapes_without_neighbours(beam.shape)
        judged += [beam_with_holes(beam, kept, shape) for kept, shape in apart.items()]
    return sum(count(beam) for count in counters for beam in judged)


def _stress_pattern(beam: Beam) -> Hashable:
    """Beams that differ only in their width or in the size of their loads crack alike."""
    largest = max(map(abs, beam.loading.load)) or 1.0
    mix = tuple(ratio(force, largest) for force in beam.loading.load)
    return beam.shape, beam.depth, mix, tuple(beam.material.values()), beam.options
