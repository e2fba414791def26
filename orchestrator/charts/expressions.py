"""The earlier name of `with_derived`, which the proposal still imports."""

from surrogates.support.derived import with_derived as complete

__all__ = ["complete"]
