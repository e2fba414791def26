"""Finds moments and rotations at beams and shells that lie at an angle to the global axes.

CalculiX 2.20 gives these wrong displacements. A cantilever under an end moment deflects 26 % too little
when it is turned by 30 degrees in plan, and twice too much when its section is turned by 30 degrees.
"""

from collections.abc import Iterator

import numpy as np

from orchestrator.base.arrays import Floats
from orchestrator.ccx.deck.cards import Deck, number
from orchestrator.ccx.deck.connections import TURNS
from orchestrator.ccx.deck.load_lines import load_lines
from orchestrator.ccx.deck.mesh import DeckMesh, ElementCard, places_of

_ANGLE = 1e-2  # in radians; a smaller slope counts as none
_DEFECT = "This is a defect of CalculiX"


def skew_moment_notes(mesh: DeckMesh) -> list[str]:
    if not mesh.has("beam", "shell"):
        return []
    turning = [line for line in load_lines(mesh.deck, "CLOAD", "BOUNDARY") if set(TURNS) & {*line.directions}]
    if not turning:
        return []
    skew_beams, spatial_beams, spatial_shells = _skew_nodes(mesh)
    for line in turning:
        nodes = mesh.deck.targets(line.target)
        if line.is_zero:
            continue
        if skew_beams.intersection(nodes):
            return [
                f"{line} turns a beam whose axis or section is skew to the global axes, and its results "
                f"can be far out. {_DEFECT}. Apply a moment as a pair of forces"
            ]
        if line.card.keyword == "CLOAD" and spatial_shells.intersection(nodes):
            return [
                f"{line} puts a moment on a shell that is skew to all global axes, and its results "
                f"can be far out. {_DEFECT}. Apply the moment as a pair of forces"
            ]
    for line in turning:
        if line.card.keyword == "BOUNDARY" and spatial_beams.intersection(mesh.deck.targets(line.target)):
            return [f"{line} clamps a beam that is skew to all global axes, and may let it turn. {_DEFECT}"]
    return []


def _skew_nodes(mesh: DeckMesh) -> tuple[set[int], set[int], set[int]]:
    """Return the nodes of beams that are skew in any way, of beams skew to all axes, and of such shells."""
    turned = set(_elements_with_turned_section(mesh.deck))
    skew_beams: set[int] = set()
    spatial_beams: set[int] = set()
    spatial_shells: set[int] = set()
    for card in mesh.element_cards:
        if card.family not in ("beam", "shell"):
            continue
        count = _axes_followed(_axis_or_normal(card, places_of(mesh.deck, card.nodes)))
        spatial = card.nodes[count == 3].ravel().tolist()
        if card.family == "shell":
            spatial_shells.update(spatial)
        else:
            spatial_beams.update(spatial)
            skew_beams.update(card.nodes[(count > 1) | np.isin(card.numbers, [*turned])].ravel().tolist())
    return skew_beams, spatial_beams, spatial_shells


def _axis_or_normal(card: ElementCard, places: Floats) -> Floats:
    if card.family == "beam":
        return places[:, -1] - places[:, 0]
    return np.cross(places[:, 1] - places[:, 0], places[:, 2] - places[:, 0])


def _axes_followed(vectors: Floats) -> Floats:
    """Count the components of each vector that are not zero: 1 for a vector along a global axis."""
    sizes = np.abs(vectors)
    return (sizes > _ANGLE * sizes.max(axis=-1, keepdims=True)).sum(axis=-1)


def _elements_with_turned_section(deck: Deck) -> Iterator[int]:
    """The second line of a section gives its first direction."""
    for card in deck.find("BEAMSECTION", "BEAMGENERALSECTION"):
        if len(card.rows) > 1 and _axes_followed(np.array([number(each) for each in card.rows[1]])) > 1:
            yield from deck.members(card.options["ELSET"], "ELSET")
