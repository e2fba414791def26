"""An open .frd file that can say on which line something is wrong."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from orchestrator.base.errors import InputError

CHUNK_BYTES = 1 << 17
LONGEST_LINE = 1000
SHORT, LONG, BINARY_32, BINARY_64 = range(4)
"""The values of a block's format flag: text with 5 or 10 digits for a node number, or binary."""


class FrdError(InputError):
    """A result file is missing, cut off or damaged, or lacks the result that was asked for."""


@dataclass(frozen=True)
class BlockSpan:
    """Where the `count` records of a block lie. `what` names the block in messages."""

    what: str
    start: int
    end: int
    count: int
    format: int


class FrdStream:
    def __init__(self, path: Path, file: BinaryIO, size: int) -> None:
        self.path, self.file, self.size = path, file, size

    def at(self, offset: int, length: int) -> bytes:
        self.file.seek(offset)
        return self.file.read(length)

    def line(self, offset: int) -> bytes:
        self.file.seek(offset)
        return self.file.readline(LONGEST_LINE)

    def records(self, span: BlockSpan) -> Iterator[tuple[int, bytes]]:
        """Yield the offset and text of pieces of a text block, each made of whole records."""
        offset = span.start
        while offset < span.end:
            text = self.at(offset, min(CHUNK_BYTES, span.end - offset))
            if offset + len(text) < span.end:
                text = text[: text.rfind(b"\n -1") + 1]
            if not text:
                raise self.damaged(offset, f"{span.what} holds something that is no record")
            yield offset, text
            offset += len(text)

    def damaged(self, offset: int, problem: str) -> FrdError:
        return FrdError(f"{self._where(offset)}: {problem}. The file is damaged.")

    def cut_off(self, place: str) -> FrdError:
        return FrdError(
            f"{self._where(self.size)}: the file is cut off {place}. "
            "The solver stopped early or is still running, or the copy is incomplete."
        )

    def _where(self, offset: int) -> str:
        line = 1
        for start in range(0, offset, CHUNK_BYTES):
            piece = self.at(start, min(CHUNK_BYTES, offset - start))
            if b"\0" in piece:  # Lines mean nothing after binary data.
                return f"{self.path}, byte {offset}"
            line += piece.count(b"\n")
        return f"{self.path}, line {line}"


def shown(line: bytes) -> str:
    """Return the start of a line, fit for a message."""
    return ascii(line[:90].decode("latin-1").strip())
