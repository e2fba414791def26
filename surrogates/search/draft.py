"""A searched formula as a list of its parts, and its text."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from surrogates.formula.forms import coefficient_names
from surrogates.search.monomial import Monomial, fraction
from surrogates.search.terms import Factor, Term, term_parts

# These exponents are written into the form, as in `sqrt(x)` and `x**2`, and are no coefficients.
PLAIN_EXPONENTS = (0.5, 1.0, 1.5, 2.0, 3.0, 4.0)


@dataclass(frozen=True)
class Part:
    """A coefficient's value with its term. `place` says where it stands in the formula:

    scale * (sum + ...)   or   factor * scale * base**exponent ... * exp(exp + ...) * (1 + bracket + ...)**q
    """

    place: str
    term: Term
    value: float

    @property
    def is_plain(self) -> bool:
        """Whether the value needs no coefficient: a factor of 1 or -1, or a plain exponent."""
        if self.place == "exponent":
            return abs(self.value) in PLAIN_EXPONENTS
        if self.place == "factor":
            return self.value == 1
        return abs(self.value) == 1


@dataclass(frozen=True)
class Draft:
    """The `parts` are in reading order. `bracket_power` is q, or 0 for a sum. `taken` names are columns."""

    scale: Monomial
    bracket_power: float
    parts: tuple[Part, ...]
    taken: Collection[str]

    def named_parts(self) -> dict[str, Part]:
        """Return the parts that have a coefficient, by its name."""
        parts = [part for part in self.parts if not part.is_plain]
        return dict(zip(coefficient_names(len(parts), self.taken), parts, strict=True))

    def values(self) -> dict[str, float]:
        return {name: part.value for name, part in self.named_parts().items()}

    def with_values(self, values: Mapping[str, float]) -> "Draft":
        """Return the draft with these coefficients. Those that become plain lose their names."""
        changed = {part: replace(part, value=values[name]) for name, part in self.named_parts().items()}
        return replace(self, parts=tuple(changed.get(part, part) for part in self.parts))

    def text(self) -> str:
        names = {part: name for name, part in self.named_parts().items()}
        above, below = self.scale.parts()
        if self.bracket_power == 0:
            total = _sum_text(self.parts, names)
            return fraction([*above, f"({total})"], below) if above or below else total
        if self.parts[0] in names:
            above.insert(0, names[self.parts[0]])
        for part in self._at("exponent"):
            base = part.term[0].base
            if part in names:
                above.append(f"{base.bracketed()}**{names[part]}")
            else:
                more_above, more_below = term_parts((Factor(base, part.value),))
                above, below = above + more_above, below + more_below
        if parts := self._at("exp"):
            above.append(f"exp({_sum_text(parts, names)})")
        if parts := self._at("bracket"):
            bracket = f"({_sum_text(parts, names, first='1')})"
            root = round(1 / abs(self.bracket_power))
            side = above if self.bracket_power > 0 else below
            side.append(
                {1: bracket, 2: f"sqrt{bracket}", 3: f"{bracket}**(1/3)", 4: f"{bracket}**0.25"}[root]
            )
        return fraction(above, below)

    def _at(self, place: str) -> list[Part]:
        return [part for part in self.parts if part.place == place]


def _sum_text(parts: Sequence[Part], names: Mapping[Part, str], first: str = "") -> str:
    text = first
    for part in parts:
        above, below = term_parts(part.term)
        if part in names:
            above.insert(0, names[part])
        summand = fraction(above, below)
        if part.value == -1:
            text = f"{text} - {summand}" if text else f"-{summand}"
        else:
            text = f"{text} + {summand}" if text else summand
    return text
