"""Judges the warnings of CalculiX. A serious one fails the case unless it is accepted; the rest are notes."""

import json
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Card, Deck
from orchestrator.ccx.deck.load_lines import load_lines
from orchestrator.ccx.deck.mesh import deck_mesh, places_of
from orchestrator.ccx.run import IMAGE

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

_UNTIED = re.compile(r"DOF (\d) of node (\d+) is not active")
_OUT_OF_PLANE = "a *TIE of plane elements does not bind the direction z, in which they do not move"
_ON_SUPPORT = "a *TIE does not bind its edge in the directions that *BOUNDARY holds"

# Words of the warnings of CalculiX 2.20 after which the model is not the one in the deck, and what is wrong.
_SERIOUS = {
    "no tied constraint": (
        "a *TIE leaves nodes free that another constraint or a support uses "
        "(on plane elements, the tie's first surface must have TYPE=NODE)"
    ),
    "no tied MPC": "a *TIE leaves nodes free, because it finds no face near them",
    "in gentiedmpc": "a *TIE leaves nodes free",
    "in linkdissimilar": "cyclic symmetry finds no partner for a node",
    "in generatecycmpcs": "cyclic symmetry leaves a node free",
    "in multistages": "cyclic symmetry leaves a node free",
    "tie constraint is nonexistent": "cyclic symmetry names a *TIE that does not exist",
    "reading *RIGID BODY": "a *RIGID BODY is dropped, or a part of it",
    "in planempc": "an *MPC is dropped",
    "in straightmpc": "an *MPC is dropped",
    "in beammpc": "an *MPC is dropped",
    "in usermpc: DOF": "an *MPC or a coupling is dropped",
    "in usermpc: no MPC": "an *MPC or a coupling is dropped",
    "in createinterfacempcs": "a constraint between two domains is dropped",
    "MPC to remove": "an *EQUATION that should be removed is not found",
    "in modifympc": "loads and supports of a node are dropped",
    "in gen3dforc": "a moment acts on a node that cannot take it",
    "body loads are not allowed": "a load is dropped",
    "centrifugal loading cannot": "a load is dropped",
    "no amplitude definition": "an amplitude is dropped",
    "reading *AMPLITUDE": "an amplitude has no data",
    "reading *TEMPERATURE: node": "a temperature is given for a node that does not exist",
    "reading *INITIAL": "an initial value is given for a node or element that does not exist",
    "reading *SURFACE:": "a surface names a node or element that does not exist",
    "reading *SUBMODEL": "a submodel names a node or element that does not exist",
    "reading *NORMAL": "a normal is dropped",
    "does not belong to": "a normal is dropped",
    "is not applicable for this material": "the material law is changed",
    "N=3 are allowed": "the material law is changed",
    "no analysis option": "a step has no procedure such as *STATIC, so it computes nothing",
    "did not converge": "the solution has not converged",
    "didn't converge": "the solution has not converged",
}
_SKIPPED = "ccx skipped part of the deck"
_ABOUT_OUTPUT = re.compile(
    r"reading \*[A-Z/ ]*(FILE|PRINT|OUTPUT)\b|Card image: \*[A-Z]*(FILE|PRINT|OUTPUT)\b"
)
_PARAMETER = re.compile(r"parameter not rec\w*: *(\S*)")
_NUMBER = re.compile(r"\b\d[\d.]*(E[-+]\d+)?")


class Verdict(NamedTuple):
    """`words` name a serious warning to the user, who can give them in accept_warnings."""

    kind: Literal["serious", "note", "skipped"]
    text: str
    words: str = ""


def judge_warnings(warnings: Sequence[str], deck: Deck, accepted: Sequence[str] | None) -> list[str]:
    """Return the notes for a case, or raise SolveError. `accepted` is None where nothing can be accepted."""
    refused: dict[str, str] = {}
    notes: dict[str, str] = {}  # by their text without numbers, so that a warning about many nodes is one
    skipped = []
    for warning, verdict in _verdicts(warnings, deck):
        if verdict.kind == "skipped":
            skipped.append(verdict.text)
        elif verdict.kind == "note":
            notes.setdefault(_NUMBER.sub("", verdict.text), verdict.text)
        elif any(_plain(words) in _plain(warning) for words in accepted or ()):
            notes.setdefault(verdict.words, f"accepted warning: {verdict.text}")
        else:
            refused.setdefault(verdict.words, verdict.text)
    if refused:
        cause = next(iter(refused.values()))
        if accepted is not None:
            words = json.dumps(list(refused), ensure_ascii=False)
            cause += f". Correct the deck, or if it is right, add accept_warnings = {words} to [run]"
        raise SolveError(cause)
    if skipped:
        notes["skipped"] = f"ccx skipped, with no effect on the model: {', '.join(dict.fromkeys(skipped))}"
    return list(notes.values())


def _plain(text: str) -> str:
    return "".join(text.split()).upper()


def _verdicts(warnings: Sequence[str], deck: Deck) -> list[tuple[str, Verdict]]:
    lines = {each: _image(each) for each in warnings if "reading the input file" in each}
    unknown_keywords = {_keyword(line) for line in lines.values()}
    tie_notes = _harmless_untied(warnings, deck)
    verdicts = []
    for warning in warnings:
        if warning in tie_notes:
            verdict = Verdict("note", tie_notes[warning])
        elif warning in lines:
            verdict = _skipped_line(lines[warning], deck, unknown_keywords)
        else:
            verdict = _other_warning(warning)
        if verdict.text:
            verdicts.append((warning, verdict))
    return verdicts


def _image(warning: str) -> str:
    return warning.partition(IMAGE)[2].split(" ")[0].upper().rstrip(",")


def _keyword(line: str) -> str:
    """Return "" for a line of data."""
    return line[1:].partition(",")[0] if line.startswith("*") else ""


def _skipped_line(line: str, deck: Deck, unknown_keywords: set[str]) -> Verdict:
    if keyword := _keyword(line):
        if effect := _effect_of_card(keyword, deck):
            return Verdict("serious", f"{_SKIPPED}: {line[:80]} ({effect})", f"*{keyword}")
        return Verdict("skipped", f"*{keyword}")
    whole_line = re.compile(rf"\n{re.escape(line)},*(\n|$)")
    cards = [card for card in deck.cards if whole_line.search(card.data)]
    known_cards = [card for card in cards if card.keyword not in unknown_keywords]
    if cards and not known_cards:
        return Verdict("skipped", "")  # The verdict on a skipped card covers its data.
    if any(map(_is_step_title, known_cards)):
        return Verdict("skipped", "the title of a step")
    return Verdict("serious", f"{_SKIPPED}: the line {line[:80]}", IMAGE + line[:40])


def _other_warning(warning: str) -> Verdict:
    if _ABOUT_OUTPUT.search(warning):
        if match := _PARAMETER.search(warning):
            return Verdict("skipped", f"{match[1]} of an output request")
        return Verdict("note", f"ccx reports {warning}")
    if match := _PARAMETER.search(warning):
        parameter = match[1].upper()
        if _is_idle_parameter(_keyword(_image(warning)), parameter):
            return Verdict("skipped", parameter)
        return Verdict("serious", f"{_SKIPPED}: {warning}", f"not recognized: {parameter}")
    if "reduced to linear behavior" in warning:
        return Verdict("note", "ccx uses a linear law for hard contact, so the surfaces overlap a little")
    for words, effect in _SERIOUS.items():
        if _plain(words) in _plain(warning):
            return Verdict("serious", f"{effect}: ccx reports {warning}", words)
    if IMAGE in warning and "default" not in warning:  # It found fault with a line, and names no remedy.
        return Verdict("serious", f"{_SKIPPED}: {warning}", IMAGE + _image(warning)[:40])
    return Verdict("note", f"ccx reports {warning}")


def _is_idle_parameter(keyword: str, parameter: str) -> bool:
    patterns = (_ON_ANY_CARD, _PARAMETERS.get(keyword, _ON_ANY_CARD))
    return any(re.fullmatch(pattern, parameter) for pattern in patterns)


def _effect_of_card(keyword: str, deck: Deck) -> str | None:
    """Return why a skipped card matters, or None if it does not."""
    if keyword in _WITHOUT_EFFECT:
        return None
    if keyword == "SYSTEM" and not any(card.rows for card in deck.find("SYSTEM")):
        return None  # Without data it chooses the global axes.
    if keyword in ("PART", "INSTANCE"):
        return _effect_of_parts(deck)
    return "CalculiX does not know this keyword"


def _is_step_title(card: Card) -> bool:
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


def _harmless_untied(warnings: Sequence[str], deck: Deck) -> dict[str, str]:
    """Return a note for each warning about nodes that a *TIE leaves free, where that does no harm."""
    by_direction: dict[int, dict[str, int]] = {}
    for warning in warnings:
        if match := _UNTIED.search(warning):
            by_direction.setdefault(int(match[1]), {})[warning] = int(match[2])
    notes: dict[str, str] = {}
    for direction, untied in by_direction.items():
        nodes = set(untied.values())
        in_plane = nodes.issubset(deck_mesh(deck).family_nodes("plane"))
        if in_plane and direction == 3:
            notes |= dict.fromkeys(untied, _OUT_OF_PLANE)
        elif nodes <= _held_at_zero(deck, direction) and _is_edge(nodes, deck, in_plane):
            notes |= dict.fromkeys(untied, _ON_SUPPORT)
    return notes


def _is_edge(nodes: set[int], deck: Deck, in_plane: bool) -> bool:
    """A plane of symmetry cuts a flat tie along a straight line, and a tie of plane elements at one node."""
    if in_plane:
        return len(nodes) == 1
    points = places_of(deck, list(nodes))
    extents = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(extents[1:].sum() <= 1e-4 * extents[0])


def _held_at_zero(deck: Deck, direction: int) -> set[int]:
    held, moved = set(), set()
    for line in load_lines(deck, "BOUNDARY"):
        if direction not in line.directions:
            continue
        if line.is_zero:
            held.update(deck.targets(line.target))
        else:
            moved.update(deck.targets(line.target))
    return held - moved
