"""Follows the loads from step to step. CalculiX keeps a load until something replaces or removes it.

What removes a load was found by runs of CalculiX 2.20, which differs from its manual: a step with
PERTURBATION keeps pressure and gravity, and *MODAL DYNAMIC keeps all loads.
"""

import math
from collections.abc import Hashable, Iterator
from itertools import product

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Card, is_whole, number
from orchestrator.ccx.deck.load_lines import BODY_LOADS, ON_ELEMENTS, ON_NODES, LoadLine, lines_of
from orchestrator.ccx.deck.mesh_cards import DeckMesh

_REMOVED_BY_PERTURBATION = ("CLOAD", "TEMPERATURE")
_REMOVED_BY = {
    "BUCKLE": ("CLOAD", "DLOAD", "TEMPERATURE"),
    "STEADYSTATEDYNAMICS": ("CLOAD", "DLOAD", "TEMPERATURE"),
}

# For each kind of load, the line that acts at each place. A place is, for example, a node and a direction.
Acting = dict[str, dict[Hashable, LoadLine]]


def check_steps(mesh: DeckMesh) -> list[str]:
    """Return notes on loads that reach a later step or only a support. Raise SolveError for a lost one."""
    deck = mesh.deck
    carried: dict[str, dict[int, LoadLine]] = {}  # by keyword and step
    on_supports = []
    for step, acting in _acting_by_step(mesh):
        for lines in acting.values():
            for line in _from_earlier_steps(lines, step):
                if not line.is_zero and line.acts_in(deck.procedures[step]):
                    carried.setdefault(line.card.keyword, {}).setdefault(step, line)
        loaded = {place for place, line in acting["CLOAD"].items() if not line.is_zero}
        if loaded and loaded <= acting["BOUNDARY"].keys():
            on_supports.append(f"in step {step} every *CLOAD acts on a held direction, and strains nothing")
    return [*(_describe(keyword, steps) for keyword, steps in carried.items()), *on_supports[:1]]


def _from_earlier_steps(lines: dict[Hashable, LoadLine], step: int) -> list[LoadLine]:
    """What stands before the first step is part of the model, and is meant to stay."""
    return list({id(line): line for line in lines.values() if 0 < line.card.step < step}.values())


def _describe(keyword: str, steps: dict[int, LoadLine]) -> str:
    (step, line), *later = steps.items()
    note = f"step {step} also carries the earlier *{keyword} of line {line.card.line}"
    if later:
        note += f", and loads of this kind reach {len(later)} more of the steps"
    if keyword == "BOUNDARY":
        return f"{note}. To remove it, give the step's first *BOUNDARY OP=NEW and repeat the supports"
    return f"{note}. To remove it, give the step's first *{keyword} OP=NEW"


def _kind(card: Card) -> str:
    """CalculiX keeps *DLOAD and *DSLOAD in one list."""
    return "DLOAD" if card.keyword == "DSLOAD" else card.keyword


def _acting_by_step(mesh: DeckMesh) -> Iterator[tuple[int, Acting]]:
    acting: Acting = {kind: {} for kind in (*ON_NODES, *ON_ELEMENTS)}
    seen: set[tuple[int, str]] = set()
    for card in mesh.deck.cards:
        if card.keyword in acting:
            kind = _kind(card)
            if card.options.get("OP") == "NEW" and (card.step, kind) not in seen:
                acting[kind] = {}
            seen.add((card.step, kind))
            for line in lines_of(card):
                acting[kind] |= dict.fromkeys(_places(line, mesh), line)
        elif card.keyword == "ENDSTEP" and card.step:
            yield card.step, acting
        else:
            _begin_procedure(card, acting)


def _begin_procedure(card: Card, acting: Acting) -> None:
    """Remove the loads that a *STEP card or the card of a procedure removes."""
    if card.keyword == "STEP" and "PERTURBATION" in card.options:
        for kind in _REMOVED_BY_PERTURBATION:
            acting[kind] = {}
    for kind in _REMOVED_BY.get(card.keyword, ()):
        for line in acting[kind].values():
            if line.card.step == card.step:
                raise SolveError(f"{line.card.place} is lost: the *{card.keyword} below it removes all loads")
        acting[kind] = {}
    if card.keyword == "FREQUENCY":  # The nodes stay held, but at zero.
        for place, line in acting["BOUNDARY"].items():
            acting["BOUNDARY"][place] = LoadLine(line.card, line.fields[:3])


def _places(line: LoadLine, mesh: DeckMesh) -> list[Hashable]:
    """A later line replaces an earlier one at the places that they share."""
    deck, target = mesh.deck, line.target
    if line.card.keyword in ON_NODES:
        directions = line.directions
        if line.card.options.get("LOADCASE", "1") != "1":  # the imaginary part of a harmonic load
            directions = [-each for each in directions]
        return list(product(deck.targets(target), directions))
    if line.label == "GRAV":  # Gravity on another set, or in another direction, is added.
        vector = [number(line.field(index)) for index in (3, 4, 5)]
        size = math.hypot(*vector) or 1
        return [(target, *(round(each / size, 9) for each in vector))]
    if line.label in BODY_LOADS:
        return [(target, line.label)]
    if is_whole(target) or target in deck.set_names("ELSET"):
        return [(element, line.label[:2]) for element in deck.targets(target, "ELSET")]
    return [(element, _face_label(line, element, face, mesh)) for element, face in mesh.faces(target)]


def _face_label(line: LoadLine, element: int, face: str, mesh: DeckMesh) -> str:
    """Return the label that a load on this face has when it names the element: P2 for the face S2."""
    if element in mesh.card_of and mesh.card_of[element].family == "shell" and face in ("SPOS", "SNEG"):
        return line.label[:1]
    return line.label[:1] + face[1:]
