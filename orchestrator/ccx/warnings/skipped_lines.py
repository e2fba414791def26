"""Tells whether a line or a parameter that CalculiX skipped would have changed the model."""

import re

from orchestrator.ccx.deck.cards import Card, Deck

# Keywords of Abaqus that only ask for output, or only mark where a section of the deck begins or ends.
_WITHOUT_EFFECT = (
    "PREPRINT", "PRINT", "MONITOR", "FILEFORMAT", "UNITSYSTEM", "FACEPRINT", "SECTIONFILE",
    "ENERGYOUTPUT", "ENERGYPRINT", "ENERGYFILE", "MODALOUTPUT", "MODALPRINT", "MODALFILE",
    "INTEGRATEDOUTPUT", "INTEGRATEDOUTPUTSECTION", "INCREMENTATIONOUTPUT", "RADIATIONOUTPUT",
    "ASSEMBLY", "ENDASSEMBLY", "ENDPART", "ENDINSTANCE",
)  # fmt: skip

# Parameters that give a name, state what CalculiX does anyway, or choose only how equations are solved.
# CalculiX reads OP=NEW on a step's first load card only; the checks before the solve follow those loads.
_ON_ANY_CARD = r"NAME=.*|OP=MOD|OP=NEW|OFFSET=0\.?0*"
_PARAMETERS = {
    "BEAMSECTION": r"TEMPERATURE=GRADIENTS",
    "BOUNDARY": r"TYPE=DISPLACEMENT|PRESSURE|TEMPERATURE",
    "BUCKLE": r"EIGENSOLVER=.*",
    "COUPLING": r"CONSTRAINTNAME=.*",
    "ELSET": r"INSTANCE=.*|INTERNAL|UNSORTED",
    "FREQUENCY": r"EIGENSOLVER=.*|NORMALIZATION=MASS|ACOUSTICCOUPLING=.*|SIM(=.*)?",
    "MODALDYNAMIC": r"DIRECT",
    "NODE": r"SYSTEM=R",
    "NSET": r"INSTANCE=.*|INTERNAL|UNSORTED|FREQUENCY=.*",
    "ORIENTATION": r"DEFINITION=COORDINATES",
    "RESTART": r"FREQUENCY=.*|NUMBERINTERVAL=.*|TIMEMARKS=.*|OVERLAY",
    "STEADYSTATEDYNAMICS": r"NSET=.*",
    "STEP": r"UNSYMM=.*|EXTRAPOLATION=.*",
    "SURFACE": r"INTERNAL",
    "TIE": r"TYPE=(SURFACE|NODE)TOSURFACE",
}
_SET_KINDS = {"NODE": "NSET", "NSET": "NSET", "ELEMENT": "ELSET", "ELSET": "ELSET"}
_STEP_OPTIONS = re.compile(r"(^|,)(NLGEOM|PERTURBATION|INC=|AMPLITUDE=)")


def is_idle_parameter(keyword: str, parameter: str) -> bool:
    patterns = (_ON_ANY_CARD, _PARAMETERS.get(keyword, _ON_ANY_CARD))
    return any(re.fullmatch(pattern, parameter) for pattern in patterns)


def effect_of_card(keyword: str, deck: Deck) -> str | None:
    """Return why a skipped card matters, or None if it does not."""
    if keyword in _WITHOUT_EFFECT:
        return None
    if keyword == "SYSTEM" and not any(card.rows for card in deck.find("SYSTEM")):
        return None  # Without data it chooses the global axes.
    if keyword in ("PART", "INSTANCE"):
        return _effect_of_parts(deck)
    return "CalculiX does not know this keyword"


def is_step_title(card: Card) -> bool:
    """Abaqus allows a line of free text below *STEP. More lines may be a card that lacks its star."""
    return card.keyword == "STEP" and len(card.rows) == 1 and not _STEP_OPTIONS.search(card.data.strip())


def _effect_of_parts(deck: Deck) -> str | None:
    """CalculiX reads parts and assembly as one model, with one list of numbers and one list of names."""
    instances = deck.find("INSTANCE")
    if len(deck.find("PART")) > 1 or len(instances) > 1:
        return "CalculiX cannot keep several parts or instances apart. Write the deck without parts"
    if any(_is_moved(instance) for instance in instances):
        return "CalculiX does not move or turn an instance. Write the deck without parts"
    end = max((card.line for card in deck.find("ENDPART", "ENDINSTANCE")), default=0)
    inside = _definitions([card for card in deck.cards if card.line < end])
    outside = _definitions([card for card in deck.cards if card.line > end])
    for name in sorted(inside.keys() & outside.keys()):
        if inside[name] != outside[name]:
            return f"the part and the assembly both define {name}, and CalculiX mixes them. Rename one"
    return None


def _is_moved(instance: Card) -> bool:
    """The first line is a translation, and a second one is a rotation."""
    return len(instance.rows) > 1 or bool(re.search(r"[1-9]", instance.data))


def _definitions(cards: list[Card]) -> dict[str, str]:
    """Return the text that defines each node, element, set and surface."""
    found: dict[str, str] = {}
    for card in cards:
        if card.keyword in ("NODE", "ELEMENT"):
            # The lines of an element that has many nodes go on after a comma.
            data = card.data.replace(",\n", ",") if card.keyword == "ELEMENT" else card.data
            for line in data.split():
                found[f"{card.keyword.lower()} {line.partition(',')[0]}"] = line
        kind = _SET_KINDS.get(card.keyword)
        if kind and kind in card.options:
            found[f"the *{kind} {card.options[kind]}"] = card.data.strip()
        if card.keyword == "SURFACE":
            found[f"the *SURFACE {card.options.get('NAME')}"] = card.data.strip()
    return found
