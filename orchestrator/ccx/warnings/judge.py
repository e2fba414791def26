"""Judges the warnings of CalculiX. A serious one fails the case unless it is accepted; the rest are notes."""

import json
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.log import IMAGE
from orchestrator.ccx.warnings.skipped_lines import effect_of_card, is_idle_parameter, is_step_title
from orchestrator.ccx.warnings.untied import harmless_untied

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
    tie_notes = harmless_untied(warnings, deck)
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
        if effect := effect_of_card(keyword, deck):
            return Verdict("serious", f"{_SKIPPED}: {line[:80]} ({effect})", f"*{keyword}")
        return Verdict("skipped", f"*{keyword}")
    whole_line = re.compile(rf"\n{re.escape(line)},*(\n|$)")
    cards = [card for card in deck.cards if whole_line.search(card.data)]
    known_cards = [card for card in cards if card.keyword not in unknown_keywords]
    if cards and not known_cards:
        return Verdict("skipped", "")  # The verdict on a skipped card covers its data.
    if any(map(is_step_title, known_cards)):
        return Verdict("skipped", "the title of a step")
    return Verdict("serious", f"{_SKIPPED}: the line {line[:80]}", IMAGE + line[:40])


def _other_warning(warning: str) -> Verdict:
    if _ABOUT_OUTPUT.search(warning):
        if match := _PARAMETER.search(warning):
            return Verdict("skipped", f"{match[1]} of an output request")
        return Verdict("note", f"ccx reports {warning}")
    if match := _PARAMETER.search(warning):
        parameter = match[1].upper()
        if is_idle_parameter(_keyword(_image(warning)), parameter):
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
