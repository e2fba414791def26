"""Turns Ctrl-C, SIGTERM and a lost terminal into one exception, raised where it is safe."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STOPPING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # The last is Ctrl-Break on Windows.


class Stopped(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__(f"stopped by {signal.Signals(number).name}")
        self.number = number


@contextmanager
def _handling(action: Callable[[int], None]) -> Iterator[None]:
    numbers = [getattr(signal, name) for name in _STOPPING if hasattr(signal, name)]
    # nohup ignores SIGHUP, and that must stay so.
    numbers = [each for each in numbers if each.name != "SIGHUP" or signal.getsignal(each) != signal.SIG_IGN]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    before = {number: signal.signal(number, lambda number, _: action(number)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def stoppable() -> Iterator[None]:
    """Raise Stopped as soon as a signal arrives."""

    def stop(number: int) -> None:
        raise Stopped(number)

    with _handling(stop):
        yield


@contextmanager
def deferred() -> Iterator[Callable[[], None]]:
    """Hold signals back until the yielded function is called, or the block ends."""
    arrived: list[int] = []

    def check() -> None:
        if arrived:
            raise Stopped(arrived[0])

    with _handling(arrived.append):
        yield check
    check()
