"""Shows on standard error how far a long check has come."""

import contextlib
import sys
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

from surrogates.support.messages import printable

Item = TypeVar("Item")
_FIRST_LINE, _LEAST_PAUSE = 1.0, 3.0  # seconds


def say(text: str) -> None:
    with contextlib.suppress(OSError):  # A closed terminal must not end the check.
        print(printable(text), file=sys.stderr, flush=True)


class ProgressLines:
    """A quick check shows nothing. In a long one, the lines come ever more rarely."""

    def __init__(self, shown: bool) -> None:
        self._shown, self._start, self._due = shown, time.monotonic(), _FIRST_LINE

    def show(self, text: str) -> None:
        if self._shown:
            say(text)

    def each(self, items: Collection[Item], task: str) -> Iterator[Item]:
        for number, item in enumerate(items, 1):
            seconds = time.monotonic() - self._start
            if seconds >= self._due:
                self._due = seconds + max(_LEAST_PAUSE, seconds / 10)
                self.show(f"{task} {number} of {len(items)}")
            yield item


SILENT = ProgressLines(shown=False)
