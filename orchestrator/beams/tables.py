"""The tables [[support]], [[load]] and [[hole]] of one case, with a number or a word for each key."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from orchestrator.base.errors import InvalidCase
from orchestrator.beams.alternatives import KINDS
from orchestrator.beams.inputs import Parameter

SUPPORT_KEYS = {"position": Parameter("mm"), "bearing_length": Parameter("mm")}
LOAD_KEYS = {
    "kind": Parameter("", choices=KINDS),
    "case": Parameter(""),
    "uniform": Parameter("N/mm"),
    "start": Parameter("mm"),
    "end": Parameter("mm"),
    "force": Parameter("N"),
    "position": Parameter("mm"),
    "bearing_length": Parameter("mm"),
}


@dataclass(frozen=True, slots=True)
class BeamTables:
    """Each list is in the order of the file. Where one is empty, the case's parameters describe that part."""

    supports: tuple[Mapping[str, Any], ...] = ()
    loads: tuple[Mapping[str, Any], ...] = ()
    holes: tuple[Mapping[str, Any], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.supports or self.loads or self.holes)


NO_TABLES = BeamTables()


@contextlib.contextmanager
def in_table(kind: str, number: int) -> Iterator[None]:
    """Put the name of a table, such as 'hole.2', in front of the reason why a case cannot exist."""
    try:
        yield
    except InvalidCase as error:
        raise InvalidCase(f"'{kind}.{number}': {error}") from None
