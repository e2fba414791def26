"""Tells which loads and supports act in each step, and finds those that act where the user may not expect.

CalculiX keeps one until something replaces or removes it.
The rules were found by runs of CalculiX 2.20, which differs from its manual: a step with PERTURBATION keeps
pressure and gravity, and *MODAL DYNAMIC keeps all loads.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Card, Deck, is_whole
from orchestrator.ccx.deck.load_lines import BODY_LOADS, ON_ELEMENTS, ON_NODES, LoadLine, lines_of
from orchestrator.ccx.deck.mesh import DeckMesh, deck_mesh

_REMOVED_BY_PROCEDURE = {
    "BUCKLE": ("CLOAD", "DLOAD", "TEMPERATURE"),
    "STEADYSTATEDYNAMICS": ("CLOAD", "DLOAD", "TEMPERATURE"),
}
_REMOVED_BY_PERTURBATION = ("CLOAD", "TEMPERATURE")
_ADDED_WITHIN_A_STEP = ("CLOAD", "DLOAD", "CFLUX", "DFLUX")
_SAME_DIRECTION = 1 - 1e-10  # the cosine between two directions of gravity


class AtNode(NamedTuple):
    node: int
    direction: int
    imaginary: bool = False  # the second part of a harmonic load


class OnElement(NamedTuple):
    element: int
    label: str  # such as P2 for a pressure on face 2


class OnBody(NamedTuple):
    """Gravity on a set of another name, or in another direction, is another load."""

    target: str
    label: str
    direction: tuple[float, ...] = ()


Place = AtNode | OnElement | OnBody
# The lines that act at each place. Several lines add up.
LinesByPlace = dict[Place, tuple[LoadLine, ...]]


def _kind_of(card: Card) -> str:
    """CalculiX keeps *DLOAD and *DSLOAD in one list."""
    return "DLOAD" if card.keyword == "DSLOAD" else card.keyword


@lru_cache(maxsize=2)
def acting_by_step(deck: Deck) -> dict[int, dict[str, LinesByPlace]]:
    """Return what acts at the end of each step, by `_kind_of`. Raise one of UNREADABLE for a bad line."""
    by_step = {}
    acting: dict[str, LinesByPlace] = {kind: {} for kind in (*ON_NODES, *ON_ELEMENTS)}
    seen: set[tuple[int, str]] = set()
    last_end = 0  # the line of the last *END STEP
    for card in deck.cards:
        if card.keyword in acting:
            kind = _kind_of(card)
            if card.options.get("OP") == "NEW" and (card.step, kind) not in seen:  # Only the first card can.
                acting[kind] = {}
            seen.add((card.step, kind))
            _apply(card, acting[kind], last_end, deck_mesh(deck))
        elif card.keyword == "ENDSTEP":
            by_step[card.step] = {kind: dict(lines) for kind, lines in acting.items()}
            last_end = card.line
        elif card.keyword == "FREQUENCY":
            acting["BOUNDARY"] = _held_at_zero(acting["BOUNDARY"])
        else:
            acting |= {kind: {} for kind in _removed_by(card)}
    return {step: by_step[step] for step in deck.procedures if step in by_step}


def at_nodes(deck: Deck, step: int, kind: str) -> dict[AtNode, tuple[LoadLine, ...]]:
    """Return the lines of a kind in `ON_NODES` that act in a step."""
    return {
        place: lines for place, lines in acting_by_step(deck)[step][kind].items() if isinstance(place, AtNode)
    }


def held_directions(deck: Deck, step: int) -> set[tuple[int, int]]:
    """Return each node and direction that a *BOUNDARY holds or moves in a step."""
    return {(place.node, place.direction) for place in at_nodes(deck, step, "BOUNDARY")}


def _removed_by(card: Card) -> tuple[str, ...]:
    if card.keyword == "STEP" and "PERTURBATION" in card.options:
        return _REMOVED_BY_PERTURBATION
    return _REMOVED_BY_PROCEDURE.get(card.keyword, ())


def _held_at_zero(boundaries: LinesByPlace) -> LinesByPlace:
    return {place: (LoadLine(line.card, line.fields[:3]),) for place, (line,) in boundaries.items()}


def _apply(card: Card, acting: LinesByPlace, last_end: int, mesh: DeckMesh) -> None:
    """A line replaces those of earlier steps at its places. Forces and fluxes of one step add up."""
    adds_up = _kind_of(card) in _ADDED_WITHIN_A_STEP
    for line in lines_of(card):
        for place in _places(line, acting, mesh):
            before = acting.get(place)
            if adds_up and before and before[0].card.line > last_end:
                acting[place] = (*before, line)
            else:
                acting[place] = (line,)


def _places(line: LoadLine, in_use: Iterable[Place], mesh: DeckMesh) -> list[Place]:
    """Return a node or a face as often as its set lists it, for CalculiX loads it that often."""
    deck, target = mesh.deck, line.target
    if line.card.keyword in ON_NODES:
        imaginary = line.card.options.get("LOADCASE", "1") != "1"
        directions = line.directions
        return [AtNode(node, each, imaginary) for node in deck.listed_targets(target) for each in directions]
    if line.label == "GRAV":
        return [_place_of_gravity(line, in_use)]
    if line.label in BODY_LOADS:
        return [OnBody(target, line.label)]
    if is_whole(target) or target in deck.set_names("ELSET"):  # A set hides a surface of the same name.
        label = line.label if line.label.startswith("EDNOR") else line.label[:2]
        return [OnElement(element, label) for element in deck.listed_targets(target, "ELSET")]
    return [
        OnElement(element, _face_label(line, element, face, mesh)) for element, face in mesh.faces(target)
    ]


def _place_of_gravity(line: LoadLine, in_use: Iterable[Place]) -> OnBody:
    length = math.hypot(*line.gravity_vector) or 1
    direction = tuple(each / length for each in line.gravity_vector)
    for place in in_use:
        if isinstance(place, OnBody) and (place.target, place.label) == (line.target, "GRAV"):
            cosine = sum(a * b for a, b in zip(place.direction, direction, strict=True))
            if cosine >= _SAME_DIRECTION:
                return place
    return OnBody(line.target, "GRAV", direction)


def _face_label(line: LoadLine, element: int, face: str, mesh: DeckMesh) -> str:
    """Return the label that a load on this face has when it names the element: P2 for the face S2."""
    if element in mesh.card_of and mesh.card_of[element].family == "shell" and face in ("SPOS", "SNEG"):
        return line.label[:1]
    return line.label[:1] + face[1:]


def check_steps(deck: Deck) -> list[str]:
    """Return notes on loads that reach a later step or only a support. Raise SolveError for a lost one."""
    _check_lost_loads(deck)
    carried: dict[str, dict[int, LoadLine]] = {}  # by keyword and step
    on_supports = []
    for step, acting in acting_by_step(deck).items():
        for of_kind in acting.values():
            for line in _from_earlier_steps(of_kind, step):
                if not line.is_zero and line.acts_in(step, deck):
                    carried.setdefault(line.card.keyword, {}).setdefault(step, line)
        if _loads_only_supports(acting):
            on_supports.append(f"in step {step} every *CLOAD acts on a held direction, and strains nothing")
    return [*(_describe(keyword, steps) for keyword, steps in carried.items()), *on_supports[:1]]


def _check_lost_loads(deck: Deck) -> None:
    for procedure in deck.find(*_REMOVED_BY_PROCEDURE):
        for card in deck.find(*ON_NODES, *ON_ELEMENTS):
            is_above = card.step == procedure.step and card.line < procedure.line
            if is_above and card.rows and _kind_of(card) in _REMOVED_BY_PROCEDURE[procedure.keyword]:
                raise SolveError(f"{card.place} is lost: the *{procedure.keyword} below it removes all loads")


def _loads_only_supports(acting: dict[str, LinesByPlace]) -> bool:
    loaded = {place for place, lines in acting["CLOAD"].items() if not all(line.is_zero for line in lines)}
    return bool(loaded) and loaded <= acting["BOUNDARY"].keys()


def _from_earlier_steps(acting: LinesByPlace, step: int) -> list[LoadLine]:
    """What stands before the first step is part of the model, and is meant to stay."""
    distinct = {id(line): line for lines in acting.values() for line in lines}
    return [line for line in distinct.values() if 0 < line.card.step < step]


def _describe(keyword: str, steps: dict[int, LoadLine]) -> str:
    (step, line), *later = steps.items()
    note = f"step {step} also carries the earlier *{keyword} of line {line.card.line}"
    if later:
        note += f", and loads of this kind reach {len(later)} more of the steps"
    if keyword == "BOUNDARY":
        return f"{note}. To remove it, give the step's first *BOUNDARY OP=NEW and repeat the supports"
    return f"{note}. To remove it, give the step's first *{keyword} OP=NEW"
