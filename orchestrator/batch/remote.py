"""The functions that run inside a Dask worker."""

import threading
from functools import cache

from orchestrator.batch.identity import code_identity
from orchestrator.batch.local import PRELOAD
from orchestrator.batch.worker import Crew, Order, Receipt
from orchestrator.ccx.run import ccx_version, find_ccx

# By run. A dismissed crew stays here, closed, so that its queued orders start nothing.
_crews: dict[str, Crew] = {}
_lock = threading.Lock()


@cache
def describe() -> tuple[str, str | None]:
    """Return the identity of this worker's holebeam and the version of its ccx."""
    program = find_ccx()
    return code_identity(), ccx_version(program) if program else None


def perform(run: str, code: str, order: Order) -> Receipt:
    # A worker may have joined after the coordinator compared them all.
    own_code, version = describe()
    if own_code != code:
        return Receipt(None, "a Dask worker runs another version of holebeam", {})
    if (needed := getattr(order.job, "ccx_version", "")) not in ("", version):
        return Receipt(None, f"a Dask worker has ccx {version}, not {needed}", {})
    return _crew(run).perform(order)


def dismiss(run: str) -> None:
    _crew(run).close()


def _crew(run: str) -> Crew:
    with _lock:
        return _crews.setdefault(run, Crew(PRELOAD))
