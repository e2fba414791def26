"""A rendered deck, read the way CalculiX reads it: without blanks, letter case or comments."""

import hashlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

# What the readers of cards raise for one that they cannot read.
UNREADABLE = (ValueError, LookupError, OverflowError)

_KEYWORD = re.compile(r"\n[ \t]*\*(?![ \t]*\*)(.*)")
_COMMENT = re.compile(r"\n\*\*.*")
_PROCEDURES = (
    "STATIC", "FREQUENCY", "BUCKLE", "COMPLEXFREQUENCY", "DYNAMIC", "MODALDYNAMIC", "STEADYSTATEDYNAMICS",
    "VISCO", "HEATTRANSFER", "COUPLEDTEMPERATURE-DISPLACEMENT", "UNCOUPLEDTEMPERATURE-DISPLACEMENT",
)  # fmt: skip


@dataclass(frozen=True)
class Card:
    """A keyword line and its data. `step` is 0 before the first *STEP, and `data` starts with a line feed."""

    keyword: str
    options: dict[str, str]
    data: str
    line: int
    step: int

    @property
    def rows(self) -> list[list[str]]:
        return _rows(self.data)

    @property
    def place(self) -> str:
        """The words by which a message names this card."""
        return f"*{self.keyword} on line {self.line} of the deck"


@lru_cache(maxsize=64)
def _rows(data: str) -> list[list[str]]:
    return [line.rstrip(",").split(",") for line in data.split()]


def number(field: str) -> float:
    """Read a field as Fortran does: a blank is 0, and the exponent may have a D or no letter."""
    try:
        return float(field or 0)
    except ValueError:
        return float(re.sub(r"(?<=[\d.])(D|(?=[-+]))", "E", field, count=1))


@dataclass(frozen=True)
class Deck:
    """`text` has every *INCLUDE written out. `attachments` are other files that CalculiX opens.

    `notes` tell of values that rendering changed.
    """

    text: str
    attachments: tuple[tuple[str, bytes], ...] = ()
    notes: tuple[str, ...] = ()

    def digest(self) -> str:
        digest = hashlib.sha256(self.text.encode())
        for _, content in self.attachments:
            digest.update(hashlib.sha256(content).digest())
        for note in self.notes:  # A case with a note must not share the stored message of one without.
            digest.update(note.encode())
        return digest.hexdigest()

    @cached_property
    def cards(self) -> list[Card]:
        text = "\n" + self.text
        cards, line, step, before = [], 0, 0, 0
        for match, following in pairwise([*_KEYWORD.finditer(text), None]):
            assert match
            line += text.count("\n", before, match.start() + 1)
            before = match.start() + 1
            keyword, *options = _plain(match[1]).split(",")
            if keyword == "STEP":
                step += 1
            data = _COMMENT.sub("", _plain(text[match.end() : following.start() if following else None]))
            named = {name: value for name, _, value in (each.partition("=") for each in options) if name}
            cards.append(Card(keyword, named, data, line, step))
        # CalculiX ignores a last *STEP with nothing in it.
        return cards[:-1] if cards and cards[-1].keyword == "STEP" else cards

    def find(self, *keywords: str) -> list[Card]:
        cards = [card for keyword in set(keywords) for card in self._by_keyword.get(keyword, [])]
        return sorted(cards, key=lambda card: card.line)

    @cached_property
    def _by_keyword(self) -> dict[str, list[Card]]:
        cards: dict[str, list[Card]] = {}
        for card in self.cards:
            cards.setdefault(card.keyword, []).append(card)
        return cards

    @cached_property
    def procedures(self) -> dict[int, str]:
        """The kind of analysis of each step, or "" for a kind that needs no special care."""
        # *HEAT TRANSFER names its kind as an option.
        named = {
            card.step: next((each for each in card.options if each in _PROCEDURES), card.keyword)
            for card in self.find(*_PROCEDURES)
        }
        return {card.step: named.get(card.step, "") for card in self.find("STEP")}

    def members(self, name: str, kind: str = "NSET") -> list[int]:
        """Return the numbers in the node set or element set of this name, each once. The name may be "5".

        For the first field of a load or a support use `targets`: there, 5 is always node 5.
        """
        if name not in self._sets[kind] and name.isdecimal():
            return [int(name)]
        return list(dict.fromkeys(self.listed(name, kind)))

    def targets(self, field: str, kind: str = "NSET") -> list[int]:
        """Return the nodes or elements that a field of a data line means. A number never names a set."""
        return list(dict.fromkeys(self.listed_targets(field, kind)))

    def listed_targets(self, field: str, kind: str = "NSET") -> list[int]:
        """Like `targets`, but with each number as often as its set lists it."""
        if is_whole(field):
            return [int(field)]
        return self.listed(field, kind)

    def listed(self, name: str, kind: str = "NSET", before_line: float = math.inf) -> list[int]:
        """Return the numbers in a set as CalculiX keeps them: one that is given twice is there twice."""
        found: list[int] = []
        for card in self._sets[kind].get(name, []):
            if card.line >= before_line:
                break
            if card.keyword == "NODE":
                found += [int(line.partition(",")[0]) for line in card.data.split()]
            elif card.keyword == "ELEMENT":
                found += _element_numbers(card.data, card.options.get("TYPE", ""))
            elif "GENERATE" in card.options:
                found += _generated(card)
            else:
                for field in card.data.replace(",", " ").split():
                    if is_whole(field):
                        found.append(int(field))
                    elif field != name:
                        found += self.listed(field, kind, card.line)
        return found

    @cached_property
    def _sets(self) -> dict[str, dict[str, list[Card]]]:
        """The cards that add to each node set and to each element set."""
        sets: dict[str, dict[str, list[Card]]] = {"NSET": {}, "ELSET": {}}
        for kind, keyword in (("NSET", "NODE"), ("ELSET", "ELEMENT")):
            for card in self.find(kind, keyword):
                if kind in card.options:
                    sets[kind].setdefault(card.options[kind], []).append(card)
        return sets

    @property
    def has_large_displacements(self) -> bool:
        return any(card.options.get("NLGEOM", "NO") != "NO" for card in self.find("STEP"))

    def set_names(self, kind: str = "NSET") -> set[str]:
        return set(self._sets[kind])


def is_whole(field: str) -> bool:
    return field.removeprefix("+").isdecimal()


def removes_equations(card: Card) -> bool:
    return "REMOVE" in card.options or "REMOVEALL" in card.options


def _generated(card: Card) -> list[int]:
    numbers: list[int] = []
    for row in card.rows:
        if len(row) > 1:
            stride = int(row[2] or 1) if len(row) > 2 else 1
            numbers += range(int(row[0]), int(row[1]) + 1, stride)
    return numbers


def nodes_per_element(kind: str) -> int | None:
    if match := re.match(r"(?:[DF]?C3D|CPS|CPE|D?CAX|M3D|T[23]D|S)(\d+)", kind):
        return int(match[1])
    return {"B21": 2, "B31": 2, "B32": 3, "SPR": 1 if kind == "SPRING1" else 2, "MAS": 1}.get(kind[:3])


def element_rows(data: str, kind: str) -> Iterator[list[str]]:
    """Yield the fields of each element of an *ELEMENT card. One with many nodes goes on in the next line."""
    width = 1 + (nodes_per_element(kind) or 0)
    fields: list[str] = []
    for line in data.split():
        fields += line.rstrip(",").split(",")
        if len(fields) >= width:
            yield fields
            fields = []
    if fields:
        yield fields


@lru_cache(maxsize=16)
def _element_numbers(data: str, kind: str) -> list[int]:
    return [int(row[0]) for row in element_rows(data, kind)]


def _plain(text: str) -> str:
    return text.replace(" ", "").replace("\t", "").upper()
