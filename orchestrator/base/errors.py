"""The errors that a user can meet. Each message names the cause and, where there is one, the cure."""

from surrogates.support.messages import suggestion

__all__ = ["Crash", "HolebeamError", "InputError", "InvalidCase", "SolveError", "TableWarning", "suggestion"]


class HolebeamError(Exception):
    """Something stopped the whole job, such as a full disk."""


class InputError(HolebeamError):
    """A file, key or option is wrong, so nothing was computed."""


class InvalidCase(HolebeamError):
    """One case describes a beam that cannot exist. The other cases go on."""


class SolveError(HolebeamError):
    """One solve gave no trustworthy stresses. The other solves go on."""


class Crash(SolveError):
    """A failure that the deck does not explain, so that a second try may succeed."""


class TableWarning(UserWarning):
    """A table was read, but a cell and its header state different units."""
