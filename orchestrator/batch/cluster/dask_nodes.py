"""The Dask scheduler and workers that holebeam starts itself. They speak only TLS and open no HTTP port."""

import contextlib
import logging
import os
import shutil
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from distributed import Scheduler, Security, SpecCluster, Worker

from orchestrator.base.errors import InputError

KEY, CERTIFICATE = "key.pem", "certificate.pem"
_LONGEST_CLOSE = 5.0  # seconds


# Dask has no option for this: without a dashboard, it still serves its logs and an API to anyone.
class SchedulerWithoutHttp(Scheduler):
    def start_http_server(self, *arguments: Any, **options: Any) -> None:
        pass


class WorkerWithoutHttp(Worker):
    def start_http_server(self, *arguments: Any, **options: Any) -> None:
        pass

    async def close(self, *arguments: Any, **options: Any) -> Any:  # type: ignore[override]
        """Dask would wait 30 s for solves whose results it no longer takes. They end with this process."""
        options["executor_wait"] = False
        # Dask may also wait for ever, for a task of its own that does not let itself be cancelled.
        last_resort = threading.Timer(_LONGEST_CLOSE, os._exit, [1])
        last_resort.daemon = True
        last_resort.start()
        return await super().close(*arguments, **options)


@contextlib.contextmanager
def private_scheduler(interface: str | None, keys: Path) -> Iterator[SpecCluster]:
    """Run a scheduler in this process. Only those who can read the folder `keys` can connect to it."""
    security = Security.temporary()
    options = {
        "protocol": "tls",
        "security": security,
        "interface": interface,
        "port": 0,
        "dashboard": False,
        # A worker that dies says nothing about its tasks. The job queue decides when to give up.
        "allowed_failures": 10**9,
    }
    with _key_files(security, keys):
        try:
            cluster = SpecCluster(
                scheduler={"cls": SchedulerWithoutHttp, "options": options},
                security=security,
                silence_logs=logging.CRITICAL,
            )
        except RuntimeError as error:
            raise InputError(f"[cluster]: {error}") from None
        with cluster:
            yield cluster


@contextlib.contextmanager
def _key_files(security: Security, folder: Path) -> Iterator[None]:
    shutil.rmtree(folder, ignore_errors=True)  # of a run that was killed
    folder.mkdir(mode=0o700)
    try:
        if folder.stat().st_mode & 0o077:
            raise InputError(
                f"The file system of {folder.parent} cannot keep the cluster's key from other users. "
                "Choose another --out."
            )
        tls = security.get_tls_config_for_role("worker")
        for name, text in ((KEY, tls["key"]), (CERTIFICATE, tls["cert"])):
            with open(os.open(folder / name, os.O_WRONLY | os.O_CREAT, 0o600), "w", encoding="ascii") as file:
                file.write(text)
        yield
    finally:
        shutil.rmtree(folder, ignore_errors=True)
