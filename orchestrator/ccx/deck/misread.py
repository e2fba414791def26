"""Finds lines, numbers and elastic constants that CalculiX would cut short or read as something else."""

import contextlib
import math
import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.cards import Card, Deck, element_rows, nodes_per_element, number, removes_equations
from orchestrator.ccx.deck.load_lines import ON_ELEMENTS, ON_NODES

LINE_WIDTH = 1319  # bytes, with the blanks
FIELD_WIDTH = 20
WHOLE_WIDTH = 10  # of the number of a node or an element
MOST_ENTRIES = 16
DECIMAL_COMMA = "A decimal comma splits a number in two; write a point"

_LONG = re.compile(rf"[,\n]([^,\n]{{{FIELD_WIDTH + 1},}})")
_LONG_WHOLE = re.compile(rf"\n(\d{{{WHOLE_WIDTH + 1},}})(?![^,\n])")
_NOT_FINITE = re.compile(r"[,\n]([-+]?(?:NAN|INF|INFINITY))(?![^,\n])")
_BLANK_AFTER_DIGIT = re.compile(r" (?<=[\d.] ) *[-+]?\.?\d")
_TWO_NUMBERS = re.compile(r"[-+]?[\d.]+(E[-+]?\d+)?( +[-+]?[\d.]+(E[-+]?\d+)?)+")
_THOUSANDS = re.compile(r"[-+]?\d{1,3}( \d{3})+(\.\d*)?")
_TITLES = ("HEADING", "STEP")
_SETS = ("NSET", "ELSET")
_LOADS = (*ON_NODES, *ON_ELEMENTS)
# The fields of a line that CalculiX reads. It drops the rest.
_MOST_FIELDS = {
    "AMPLITUDE": 8, "BOUNDARY": 4, "CFLUX": 3, "CLOAD": 3, "CONTACTPAIR": 2, "CYCLICHARDENING": 3,
    "DENSITY": 2, "DFLUX": 3, "DISTRIBUTING": 2, "DISTRIBUTINGCOUPLING": 2, "DLOAD": 3, "DSLOAD": 3,
    "FILM": 4, "KINEMATIC": 2, "MASS": 1, "NODALTHICKNESS": 3, "NORMAL": 5, "ORIENTATION": 6, "PLASTIC": 3,
    "RADIATE": 4, "SPRING": 3, "SURFACE": 2, "TEMPERATURE": 4, "TIE": 2, "TIMEPOINTS": 8,
    "TRANSFORM": 6,
}  # fmt: skip
_FIELDS_BY_LOAD = {"GRAV": 6, "CENTRIF": 9}
_FIELDS_BY_TYPE = {
    "EXPANSION": {"ISO": 2, "ORTHO": 4, "ANISO": 7},
    "CONDUCTIVITY": {"ISO": 2, "ORTHO": 4, "ANISO": 7},
    "INITIALCONDITIONS": {"TEMPERATURE": 4, "DISPLACEMENT": 3, "VELOCITY": 3},
}
# Cards whose last number is an optional temperature or count, by the number of fields before it.
_OPTIONAL_AFTER = {"ELASTIC": 2, "DENSITY": 1, "EXPANSION": 1, "SOLIDSECTION": 1, "SHELLSECTION": 1}


def check_cards(deck: Deck) -> None:
    """Raise SolveError for a line that CalculiX would misread."""
    _check_text(deck)
    for card in deck.cards:
        with contextlib.suppress(ValueError):  # CalculiX itself reports a field that is no number.
            for problem in _line_problems(card, deck):
                raise SolveError(f"{card.place}: {problem}")


def _check_text(deck: Deck) -> None:
    """Raise SolveError for what shows only in the lines as they are written, with their blanks."""
    keywords = {card.line: card.keyword for card in deck.cards}
    keyword = "HEADING"
    for at, line in enumerate(deck.text.replace("\t", " ").split("\n"), 1):
        keyword = keywords.get(at, keyword)
        if keyword == "HEADING":
            continue
        # A letter takes up to four bytes.
        if 4 * len(line) > LINE_WIDTH and line.encode()[LINE_WIDTH:].strip(b" ,*"):
            raise SolveError(
                f"line {at} of the deck is longer than {LINE_WIDTH} characters, and CalculiX would "
                "read the rest as another line. Break it up"
            )
        if _BLANK_AFTER_DIGIT.search(line) and keyword != "STEP" and (field := _two_numbers(line, keyword)):
            raise SolveError(
                f"line {at} of the deck: CalculiX would read {field} as {field.replace(' ', '')}, "
                "because it drops blanks. Put a comma between numbers"
            )


def _two_numbers(line: str, keyword: str) -> str | None:
    if line.lstrip().startswith("*"):
        return None
    for field in map(str.strip, line.split(",")):
        grouped = _THOUSANDS.fullmatch(field) and keyword not in (*_SETS, "ELEMENT")
        if _TWO_NUMBERS.fullmatch(field.upper()) and not grouped:
            return field
    return None


def _line_problems(card: Card, deck: Deck) -> Iterator[str]:
    """Describe what CalculiX would misread in the data of a card."""
    keyword = card.keyword
    if keyword in _TITLES:
        return
    if keyword not in _SETS and (problem := _bad_number(card.data)):
        yield problem
    if keyword in ("NODE", "ELEMENT", *_SETS, *_LOADS) and (long := _LONG_WHOLE.search(card.data)):
        yield f"CalculiX would cut the number {long[1]} to {WHOLE_WIDTH} digits"
    if keyword == "NODE":
        if split := _split_coordinate(card.data):
            yield f"the line {split} has more than three coordinates. {DECIMAL_COMMA}"
    elif keyword == "ELEMENT":
        if crowded := _crowded_line(card.data):
            yield f"the line {crowded:.80} has more than {MOST_ENTRIES} entries. Break it up"
    elif keyword == "EQUATION":
        yield from _extra_terms(card)
    elif keyword != "CLOAD" or deck.procedures.get(card.step) != "FREQUENCY":  # It has no effect there.
        yield from _extra_fields(card, deck)
        yield from _missing_values(card)
        yield from _single_line_problems(card)
    if keyword == "ELASTIC":
        yield from _elastic_problems(card, "STATIC" in deck.procedures.values())


def _most_fields(card: Card, row: list[str], has_gradients: bool) -> int:
    keyword = card.keyword
    if keyword in _SETS and "GENERATE" in card.options:
        return 3
    if keyword in ("DLOAD", "DSLOAD") and len(row) > 1 and row[1] in _FIELDS_BY_LOAD:
        return _FIELDS_BY_LOAD[row[1]]
    if "TEMPERATURE" in (keyword, card.options.get("TYPE")) and not has_gradients:
        return 2
    if keyword in _FIELDS_BY_TYPE:
        return _FIELDS_BY_TYPE[keyword].get(card.options.get("TYPE", "ISO"), MOST_ENTRIES)
    return _MOST_FIELDS.get(keyword, MOST_ENTRIES)


def _extra_fields(card: Card, deck: Deck) -> Iterator[str]:
    # Beams and shells take the gradients of a temperature after it.
    has_gradients = bool(deck.find("BEAMSECTION", "BEAMGENERALSECTION", "SHELLSECTION"))
    for row in card.rows:
        most = _most_fields(card, row, has_gradients)
        dropped = row[most:]
        if not dropped:
            continue
        problem = f"the line {','.join(row):.80} has more fields than CalculiX reads, which is {most}"
        if most == MOST_ENTRIES:
            yield f"{problem}. Break it up"
        elif card.keyword == "CLOAD" or not all(re.fullmatch(r"0?(\.0*)?", field) for field in dropped):
            yield f"{problem}. Break it up if it holds several entries. {DECIMAL_COMMA}"


def _missing_values(card: Card) -> Iterator[str]:
    if card.keyword not in _LOADS or {"USER", "SUBMODEL"} & card.options.keys():
        return
    for row in card.rows:
        label = row[1] if len(row) > 1 else ""
        if card.keyword == "TEMPERATURE":
            missing = not label
        else:
            needs_value = card.keyword in ("CLOAD", "CFLUX") or re.fullmatch(r"[PS]\d?|GRAV|B[XYZF]", label)
            missing = bool(needs_value) and (len(row) < 3 or not row[2])
        if missing:
            yield f"the line {','.join(row)} has no value, which CalculiX reads as 0"


def _single_line_problems(card: Card) -> Iterator[str]:
    if len(card.rows) != 1:
        return
    row = card.rows[0]
    if card.keyword in _OPTIONAL_AFTER and card.options.get("TYPE", "ISO").startswith("ISO"):
        has_optional = len(row) > _OPTIONAL_AFTER[card.keyword]
        if has_optional and any(map(_one_number, row, row[1:])):
            yield f"the line {','.join(row)} has a field more than is needed. {DECIMAL_COMMA} in each number"
    if card.keyword in ("SPRING", "DASHPOT") and "." not in card.data:
        yield f"{card.data.strip()} would be read as a direction. Give the constant a decimal point"


def surplus_node_notes(deck: Deck) -> list[str]:
    """The type may be wrong, or only the corners of a finer element may be wanted."""
    for card in deck.find("ELEMENT"):
        kind = card.options.get("TYPE", "")
        count = nodes_per_element(kind)
        if count and _most_nodes(card.data, kind) > count:
            return [f"{card.place} lists more than the {count} nodes of a {kind}. CalculiX drops the rest"]
    return []


@lru_cache(maxsize=16)
def _most_nodes(data: str, kind: str) -> int:
    return max((len(row) - 1 for row in element_rows(data, kind)), default=0)


@lru_cache(maxsize=16)
def _crowded_line(data: str) -> str | None:
    return next((line for line in data.split() if line.rstrip(",").count(",") >= MOST_ENTRIES), None)


def _extra_terms(card: Card) -> Iterator[str]:
    if removes_equations(card):
        return
    lacking = 0
    for row in card.rows:
        if lacking <= 0:
            lacking = 3 * int(row[0])
            if len(row) > 1:
                yield f"the number of terms must stand alone, and the line {','.join(row):.80} has more"
            continue
        lacking -= len(row)
        if lacking < 0:
            yield f"the line {','.join(row):.80} has more terms than its equation announces. {DECIMAL_COMMA}"
        if len(row) % 3:
            yield f"the line {','.join(row):.80} does not hold whole terms: node, direction and coefficient"


@lru_cache(maxsize=64)
def _bad_number(data: str) -> str | None:
    if ("NAN" in data or "INF" in data) and (match := _NOT_FINITE.search(data)):
        return f"{match[1].lower()} is not a finite number"
    for field in _LONG.findall(data):
        try:
            meant = number(field)
        except ValueError:
            continue
        read = field[:FIELD_WIDTH].rstrip("ED+-")
        if not math.isclose(number(read), meant, rel_tol=1e-9):
            return (
                f"the number {field.lower()} is longer than {FIELD_WIDTH} characters, and CalculiX would "
                f"cut it to {read.lower()}. Shorten it, or write it as {{{{ {meant!r} }}}}"
            )
    return None


@lru_cache(maxsize=16)
def _split_coordinate(data: str) -> str | None:
    # Three further numbers are the normal of a shell, which Abaqus allows here.
    lines = (line.rstrip(",") for line in data.split() if line.count(",") > 3)
    return next((line for line in lines if line.count(",") > 3 and "." not in line), None)


def _one_number(left: str, right: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d+,\d+(E[-+]?\d+)?", f"{left},{right}")) and number(right) != 0


def _elastic_problems(card: Card, static: bool) -> Iterator[str]:
    """Describe what is wrong with an *ELASTIC card. `static` tells whether the deck has a static step."""
    kind, rows = card.options.get("TYPE", "ISO"), card.rows
    if kind.startswith("ISO"):
        if any(len(row) > 3 for row in rows):
            yield f"an isotropic material takes E, nu and a temperature: a TYPE= is missing. {DECIMAL_COMMA}"
        if any(not row[0] for row in rows):
            yield "the modulus is blank, which CalculiX reads as 0"
    elif kind.startswith(("ORTHO", "ENGINEERINGCONSTANTS")):
        yield from _orthotropic_problems(kind, rows, static)
    elif not kind.startswith("ANISO"):
        yield f"CalculiX would read TYPE={kind} as isotropic. Use TYPE=ENGINEERING CONSTANTS"


def _orthotropic_problems(kind: str, rows: list[list[str]], static: bool) -> Iterator[str]:
    if len(rows) % 2 or any(len(row) > 8 for row in rows[::2]) or any(len(row) > 2 for row in rows[1::2]):
        yield f"TYPE={kind} needs eight constants on one line and the ninth on the next"
    if kind.startswith("ORTHO") and not static:
        return  # An acoustic medium is given with constants of zero.
    for first, second in zip(rows[::2], rows[1::2], strict=True):
        if len(first) < 8 or not _is_positive_definite(kind, [*map(number, first), number(second[0])]):
            yield "the material is impossible: its constants are not positive definite. Check their order"


def _is_positive_definite(kind: str, constants: list[float]) -> bool:
    if min(constants[6:]) <= 0:  # the shear moduli
        return False
    if kind.startswith("ORTHO"):
        d11, d12, d22, d13, d23, d33 = constants[:6]
        matrix = [[d11, d12, d13], [d12, d22, d23], [d13, d23, d33]]
    else:
        e1, e2, e3, nu12, nu13, nu23 = constants[:6]
        if min(e1, e2, e3) <= 0:
            return False
        matrix = [
            [1 / e1, -nu12 / e1, -nu13 / e1],
            [-nu12 / e1, 1 / e2, -nu23 / e2],
            [-nu13 / e1, -nu23 / e2, 1 / e3],
        ]
    return bool(np.linalg.eigvalsh(matrix).min() > 0)
