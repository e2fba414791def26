"""The `[proposal]` table of a study file: one page on a fit that has a level."""

import re
from typing import Self

from pydantic import model_validator

from orchestrator.base.names import first_repeated
from orchestrator.base.toml import Strict, Texts

FACTOR = "k"  # the page's symbol for the factor from tests


class ProposalSpec(Strict):
    """docs/code-formula.md explains each key."""

    fit: str
    chart: str | None = None
    rule: str | None = None
    series: str | None = None
    title: str | None = None
    status: str = ""
    remarks: Texts = []
    not_covered: Texts = []
    symbols: dict[str, str] = {}
    labels: dict[str, str] = {}

    @model_validator(mode="after")
    def _symbols_can_be_set(self) -> Self:
        for symbol in self.symbols.values():
            if not re.fullmatch(r"[A-Za-z]+(_[A-Za-z0-9]+)?", symbol):
                raise ValueError(f"{symbol!r} cannot be a symbol. Write it as h, h_d or tau")
        if twice := first_repeated([FACTOR, *self.symbols.values()]):
            raise ValueError(f"the symbol '{twice}' has two meanings. '{FACTOR}' is the factor from tests")
        return self

    def columns(self) -> set[str]:
        """Return every column of the results that the page names."""
        return {*self.symbols, *self.labels, *filter(None, [self.rule])}
