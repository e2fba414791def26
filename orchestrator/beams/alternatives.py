"""Loads that never act together, as beam files and studies name them with `kind` and `case`."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, Literal, get_args

from orchestrator.base.errors import InvalidCase

Kind = Literal["permanent", "storage", "imposed", "snow", "wind"]
KINDS: tuple[str, ...] = get_args(Kind)
PERMANENT = "permanent"
VARIABLE = KINDS[1:]
MOST_ALTERNATIVES = 256


def case_names(written: Iterable[str | None]) -> list[str]:
    """Return the cases of one kind. A slip of the pen must not part two loads that act together."""
    names: dict[str, str] = {}
    for name in filter(None, written):
        earlier = names.setdefault("".join(name.casefold().split()), name)
        if earlier != name:
            raise InvalidCase(
                f"the cases {earlier!r:.40} and {name!r:.40} differ only in capitals or spaces. "
                "Write them alike if their loads act together, or else rename one"
            )
    return list(names.values())


def refuse_too_many(count: int) -> None:
    if count > MOST_ALTERNATIVES:
        raise InvalidCase(
            f"the loads can act in {count:,} ways, and the limit is {MOST_ALTERNATIVES}. "
            "Give loads that act together the same case"
        )


def acting_together(loads: Sequence[Mapping[str, Any]]) -> Iterator[set[int]]:
    """Yield the numbers of the [[load]] tables of a study that act together, for each way that they can.

    One case of each kind acts at a time. A variable load may also be absent: a case as a whole, and a load
    without a case by itself.
    """
    choices: list[list[list[int]]] = []  # One list of numbers is taken from each of these.
    for kind in (None, *KINDS):
        own = {number: load.get("case") for number, load in enumerate(loads, 1) if load.get("kind") == kind}
        absent: list[list[int]] = [[]] if kind in VARIABLE else []
        choices += [[[number], *absent] for number in own if not own[number]]
        if cases := [[number for number in own if own[number] == name] for name in case_names(own.values())]:
            choices.append(cases + absent)
    refuse_too_many(math.prod(map(len, choices)))
    for chosen in product(*choices):
        yield {number for numbers in chosen for number in numbers}
