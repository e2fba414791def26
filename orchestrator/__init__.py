"""The inside of holebeam. New programs use `import holebeam`.

The names in `__all__` keep working here too; everything else may change.
"""

from importlib import import_module
from typing import Any

from orchestrator.base.errors import HolebeamError, InputError

__all__ = ["HolebeamError", "InputError", "run"]


def __getattr__(name: str) -> Any:
    """Import `run` on first use, so that a command such as `holebeam status` starts at once."""
    if name == "run":
        return import_module("orchestrator.api.studies").run
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
