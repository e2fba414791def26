"""Lists the loads that act in a step, with those that it takes over from earlier steps."""

from typing import NamedTuple

from orchestrator.ccx.deck.cards import Card, Deck, number

FORCE_CARDS = (("CLOAD",), ("DLOAD", "DSLOAD"))
HEAT_CARDS = (("CFLUX",), ("DFLUX",), ("FILM",), ("RADIATE",))


class Load(NamedTuple):
    """One line of a load card, at one node or on one element."""

    target: int
    at_node: bool
    label: str  # a direction such as 2, a face such as P3, or GRAV, CENTRIF, ...
    values: list[float]
    certain: bool  # False where an amplitude, a subroutine or the like may change the values


def active_loads(deck: Deck, step: int, kinds: tuple[tuple[str, ...], ...]) -> list[Load]:
    """Loads at one place add up within a step. A later step replaces them, and OP=NEW removes all."""
    loads = []
    for keywords in kinds:
        active: dict[tuple[int, str], list[Load]] = {}
        for each in range(step + 1):
            cards = [card for card in deck.find(*keywords) if card.step == each]
            if cards and cards[0].options.get("OP") == "NEW":
                active = {}
            active |= _of_step(deck, cards, active)
        loads += [load for group in active.values() for load in group if _may_act(load)]
    return loads


def _of_step(
    deck: Deck, cards: list[Card], earlier: dict[tuple[int, str], list[Load]]
) -> dict[tuple[int, str], list[Load]]:
    found: dict[tuple[int, str], list[Load]] = {}
    for card in cards:
        for load in _of_card(deck, card):
            place = (load.target, load.label)
            found.setdefault(place, []).append(load)
            # Whether a second body load replaces the first depends on its direction and its set's name.
            if load.label in ("GRAV", "CENTRIF") and (place in earlier or len(found[place]) > 1):
                found[place] += [each._replace(certain=False) for each in earlier.get(place, [load])[:1]]
    return found


def _may_act(load: Load) -> bool:
    # The first value of a film or of radiation is a temperature, and a subroutine needs none.
    return not load.certain or load.label[0] in "FR" or any(load.values[:1])


def _of_card(deck: Deck, card: Card) -> list[Load]:
    loads = []
    at_node = card.keyword in ("CLOAD", "CFLUX")
    for target, label, *fields in (row for row in card.rows if len(row) > 1):
        certain = card.options.keys() <= {"OP"} and "NU" not in label
        try:
            values = [number(field) for field in fields]
        except ValueError:
            values, certain = [], False
        if at_node:
            places = [(node, label) for node in _listed(deck, target, "NSET")]
        elif faces := _faces(deck, target, label):
            places = faces
        else:
            places = [(element, label) for element in _listed(deck, target, "ELSET")]
        loads += [Load(where, at_node, name, values, certain) for where, name in places]
    return loads


def _faces(deck: Deck, surface: str, label: str) -> list[tuple[int, str]]:
    """Return the elements of a *SURFACE, each with a label such as P3. A label with a face names a set."""
    if label not in ("P", "S", "F", "R"):
        return []
    cards = [card for card in deck.find("SURFACE") if card.options.get("NAME") == surface]
    rows = [row for card in cards for row in card.rows if len(row) > 1]
    return [(element, label + row[1][1:]) for row in rows for element in _listed(deck, row[0], "ELSET")]


def _listed(deck: Deck, field: str, kind: str) -> list[int]:
    """CalculiX loads a node or element as often as its set lists it."""
    return [int(field)] if field.isdecimal() else deck.listed(field, kind)
