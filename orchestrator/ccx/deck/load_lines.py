"""The lines of a deck that load or hold the model, and the kinds of step in which they act."""

import re
from dataclasses import dataclass

from orchestrator.ccx.deck.cards import Card, Deck, number

TEMPERATURE = 11  # CalculiX's number for this degree of freedom; it also takes 0
ON_NODES = ("CLOAD", "CFLUX", "TEMPERATURE", "BOUNDARY")
ON_ELEMENTS = ("DLOAD", "DSLOAD", "DFLUX", "FILM", "RADIATE")
BODY_LOADS = ("GRAV", "CENTRIF", "NEWTON")

_HEAT_LOADS = ("CFLUX", "DFLUX", "FILM", "RADIATE")
_COUPLED = ("COUPLEDTEMPERATURE-DISPLACEMENT", "UNCOUPLEDTEMPERATURE-DISPLACEMENT")
_THERMAL = ("HEATTRANSFER", *_COUPLED)
_MODAL = ("MODALDYNAMIC", "STEADYSTATEDYNAMICS")
_MECHANICAL = ("STATIC", "BUCKLE", "DYNAMIC", "VISCO", *_MODAL, *_COUPLED)


@dataclass(frozen=True)
class LoadLine:
    """One data line of a load card or of *BOUNDARY."""

    card: Card
    fields: list[str]

    def __str__(self) -> str:
        return f"{self.card.place}: the line {','.join(self.fields)}"

    def field(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    @property
    def target(self) -> str:
        """A number, or the name of a set or surface."""
        return self.fields[0]

    @property
    def label(self) -> str:
        """The kind of a distributed load, such as P2 or GRAV."""
        return self.field(1)

    @property
    def directions(self) -> list[int]:
        """The degrees of freedom of a line that acts on nodes."""
        if self.card.keyword in ("CFLUX", "TEMPERATURE"):
            return [TEMPERATURE]
        first = last = int(self.field(1) or 0)
        if self.card.keyword == "BOUNDARY" and self.field(2):
            last = int(self.field(2))
        return [each or TEMPERATURE for each in range(first, last + 1)]

    @property
    def is_zero(self) -> bool:
        """Tell whether the line is a plain support, or a load of no size."""
        keyword = self.card.keyword
        if keyword == "TEMPERATURE" or {"USER", "SUBMODEL"} & self.card.options.keys():
            return False
        if keyword in ON_ELEMENTS and re.search(r"NU|NEWTON", self.label):  # The line gives no value.
            return False
        return self.value == 0

    @property
    def value(self) -> float:
        """The size of a load or displacement, or the coefficient of a film or of radiation."""
        return number(self.field(3 if self.card.keyword in ("BOUNDARY", "FILM", "RADIATE") else 2))

    @property
    def acts_as_written(self) -> bool:
        """False where an amplitude, a subroutine or the like may change the value."""
        return self.card.options.keys() <= {"OP"} and not re.search(r"NU|NP", self.label)

    @property
    def gravity_vector(self) -> list[float]:
        """The direction on a line with the label GRAV. Its length does not count."""
        return [number(self.field(index)) for index in (3, 4, 5)]

    @property
    def is_thermal(self) -> bool:
        if self.card.keyword == "BOUNDARY":
            return self.directions == [TEMPERATURE]
        return self.card.keyword in _HEAT_LOADS

    def acts_in(self, step: int, deck: Deck) -> bool:
        """Tell whether the kind of this step heeds such a line."""
        if not self.is_thermal:
            return deck.procedures[step] in _MECHANICAL
        if deck.procedures[step] in _MODAL:  # Acoustics is solved with the modes of *HEAT TRANSFER.
            so_far = [card for card in deck.find("HEATTRANSFER") if card.step <= step]
            return any("FREQUENCY" in card.options or "MODALDYNAMIC" in card.options for card in so_far)
        return deck.procedures[step] in _THERMAL


def lines_of(card: Card) -> list[LoadLine]:
    return [LoadLine(card, row) for row in card.rows]


def load_lines(deck: Deck, *keywords: str) -> list[LoadLine]:
    return [line for card in deck.find(*keywords) for line in lines_of(card)]
