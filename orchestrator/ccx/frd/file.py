"""Read CalculiX result files (.frd), one block at a time."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from orchestrator.ccx.frd.index import Block, Scanner
from orchestrator.ccx.frd.records import BlockSpan, Elements, FrdError, FrdStream, read_elements, read_records

__all__ = ["Block", "Elements", "FrdError", "FrdFile", "NodalResult"]


@dataclass(frozen=True, eq=False)
class NodalResult:
    """`values` has a row for each of `nodes` and a column for each of `components`. They may be NaN."""

    nodes: NDArray[np.int64]
    components: tuple[str, ...]
    values: NDArray[np.float64]

    def column(self, component: str) -> NDArray[np.float64]:
        if component not in self.components:
            raise FrdError(f"There is no component '{component}'. Choose from: {', '.join(self.components)}.")
        return self.values[:, self.components.index(component)]


class FrdFile:
    """A result file whose structure has been checked. Numbers are read, and checked, when asked for.

    `unfinished` accepts a file that ends after a whole block but lacks the closing line.
    """

    def __init__(self, path: str | os.PathLike[str], *, unfinished: bool = False) -> None:
        self.path = Path(path)
        self._stamp: tuple[int, int] | None = None
        with self._open() as stream:
            self._index = Scanner(stream).scan(unfinished)
        self.blocks: list[Block] = self._index.blocks

    def find(
        self,
        name: str,
        step: int | None = None,
        increment: int | None = None,
        nodal_diameter: int | None = None,
    ) -> Block:
        """Return the field's block in the file's last step, at its last increment or mode, or as given."""
        in_step = self._in_step(name, step)
        step = in_step[0].step
        if nodal_diameter is not None:
            in_step = [block for block in in_step if block.nodal_diameter == nodal_diameter]
            if not in_step:
                raise FrdError(f"{self.path}: {name} of step {step} has no nodal diameter {nodal_diameter}.")
        if increment is None and len({block.mode is None for block in in_step}) > 1:
            raise FrdError(
                f"{self.path}: step {step} holds {name} both as a static result and as modes: CalculiX "
                "files every buckling step under step 1. Choose one from the list of blocks."
            )
        if increment is None:
            return in_step[-1]
        found = [block for block in in_step if block.increment == increment]
        if not found:
            raise FrdError(
                f"{self.path}: {name} of step {step} has no increment or mode {increment}, "
                f"only {_listed(block.increment for block in in_step)}."
            )
        if len(found) > 1:
            raise FrdError(
                f"{self.path}: {len(found)} blocks hold {name} of step {step}, increment {increment}. "
                "Choose one from the list of blocks."
            )
        return found[0]

    def read(self, name: str, step: int | None = None, increment: int | None = None) -> NodalResult:
        """Read the block that `find` gives."""
        return self.read_block(self.find(name, step, increment))

    def read_block(self, block: Block) -> NodalResult:
        """Read one of `blocks`."""
        return self._records(block.span, block.components)

    def nodes(self) -> NodalResult:
        """Read the coordinates, as the components X, Y and Z."""
        if self._index.nodes is None:
            raise FrdError(f"{self.path}: the file holds no nodes.")
        return self._records(self._index.nodes, ("X", "Y", "Z"))

    def elements(self) -> dict[str, Elements]:
        """Read the elements, grouped by shape: "tri6", "hex20" and so on."""
        if self._index.elements is None:
            raise FrdError(f"{self.path}: the file holds no elements.")
        with self._open() as stream:
            return read_elements(stream, self._index.elements)

    def _in_step(self, name: str, step: int | None) -> list[Block]:
        if not self.blocks:
            raise FrdError(f"{self.path}: there is no {name}, because the file holds no results.")
        step = self.blocks[-1].step if step is None else step
        in_step = [block for block in self.blocks if block.name == name and block.step == step]
        if not in_step:
            raise FrdError(f"{self.path}: there is no {name} in step {step}. It holds {self._contents()}.")
        return in_step

    def _records(self, span: BlockSpan, components: tuple[str, ...]) -> NodalResult:
        with self._open() as stream:
            nodes, values = read_records(stream, span, len(components), not self._index.from_solver)
        return NodalResult(nodes, components, values)

    def _contents(self) -> str:
        steps: dict[str, list[int]] = {}
        for block in self.blocks:
            steps.setdefault(block.name, []).append(block.step)
        return ", ".join(f"{name} (step {_listed(numbers)})" for name, numbers in steps.items())

    @contextmanager
    def _open(self) -> Iterator[FrdStream]:
        try:
            status = self.path.stat()
            if not stat.S_ISREG(status.st_mode):
                raise FrdError(f"{self.path}: this is a folder or a stream. Name a .frd file.")
            stamp = (status.st_size, status.st_mtime_ns)
            if self._stamp not in (None, stamp):
                raise FrdError(f"{self.path}: the file changed while it was being read.")
            self._stamp = stamp
            with open(self.path, "rb") as file:
                yield FrdStream(self.path, file, status.st_size)
        except FileNotFoundError:
            raise FrdError(f"{self.path}: the file does not exist.") from None
        except OSError as error:
            raise FrdError(f"{self.path}: the file cannot be read ({error.strerror}).") from None


def _listed(numbers: Iterable[int]) -> str:
    ordered = sorted(set(numbers))
    if len(ordered) > 3 and ordered[-1] - ordered[0] == len(ordered) - 1:
        return f"{ordered[0]} to {ordered[-1]}"
    return ", ".join(map(str, ordered))
