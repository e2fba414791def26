"""Fitted models of tables: a DataFrame goes in, a formula or a Gaussian process comes out.

Names are imported on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from surrogates.exports import export
    from surrogates.fitting import fit
    from surrogates.result import Fit, load_fit
    from surrogates.spec import FitSpec
    from surrogates.support.messages import SurrogateError

__all__ = ["Fit", "FitSpec", "SurrogateError", "export", "fit", "load_fit"]

_MODULES = {
    "Fit": "result",
    "FitSpec": "spec",
    "SurrogateError": "support.messages",
    "export": "exports",
    "fit": "fitting",
    "load_fit": "result",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
