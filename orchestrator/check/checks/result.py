"""The result of one check, and the three ways to arrive at it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from orchestrator.check.combinations import Combination
from orchestrator.codes.equation import Equation, Step, Working
from orchestrator.codes.glulam.limits import Limit
from surrogates.support.limits import TOLERANCE

Status = Literal["holds", "fails", "not checked"]


@dataclass(frozen=True)
class DesignCheck:
    """`key` names the check for programs. A geometric one has `limit`, `value` and `bound`, in mm.

    `advice` marks a check that the chosen code does not ask for: it is shown, but has no part in the verdict.
    `unchecked` names limits that belong to this check and could not be tested.
    `combination` is the worst one for this check, if the loads are characteristic and have a part in it.
    """

    key: str
    title: str
    status: Status
    utilisation: float | None = None
    steps: tuple[Step, ...] = ()
    remark: str = ""
    limit: Limit | None = None
    value: float | None = None
    bound: float | None = None
    advice: bool = False
    unchecked: str = ""
    combination: Combination | None = None

    @property
    def holds(self) -> bool:
        return self.status == "holds"


def utilisation(key: str, title: str, work: Working, ratio: str | Equation, remark: str = "") -> DesignCheck:
    """End a calculation with the ratio of effect to resistance."""
    if isinstance(ratio, str):
        ratio = Equation("eta", ratio, "", "Utilisation", "")
    value = work.find(ratio)
    return DesignCheck(
        key, title, "holds" if value <= 1 + TOLERANCE else "fails", value, tuple(work.steps), remark
    )


def within(limit: Limit, work: Working, prefix: str = "") -> DesignCheck:
    """Compare the value that `work` has for the limit's symbol with its bound."""
    value, bound = work[limit.symbol], work.find(limit.bound)
    above, below = (bound, value) if limit.is_minimum else (value, bound)
    status: Status = "holds" if limit.holds(value, bound) else "fails"
    ratio = above / below if below > 1e-9 else None
    return DesignCheck(*limit_names(limit, prefix), status, ratio, tuple(work.steps), "", limit, value, bound)


def limit_names(limit: Limit, prefix: str = "") -> tuple[str, str]:
    key = f"{prefix}_{limit.symbol}_{'min' if limit.is_minimum else 'max'}".lstrip("_")
    title = f"{limit.meaning[0].upper()}{limit.meaning[1:]}"
    return key, f"{title} (SIA 265)" if prefix == "sia" else title


def not_checked(key: str, title: str, reason: str) -> DesignCheck:
    return DesignCheck(key, title, "not checked", remark=reason)


def worst_of_each(checks: Iterable[DesignCheck]) -> list[DesignCheck]:
    """Keep the worst check of each key. Of equal ones, the first stays."""
    worst: dict[str, DesignCheck] = {}
    for check in checks:
        worst[check.key] = max(worst.get(check.key, check), check, key=_severity)
    return list(worst.values())


def _severity(check: DesignCheck) -> tuple[int, float]:
    return ("holds", "not checked", "fails").index(check.status), check.utilisation or 0.0


def named(checks: Iterable[DesignCheck], combination: Combination) -> Iterator[DesignCheck]:
    """Name the combination in each check that depends on the loads."""
    for check in checks:
        has_loads = check.key == "uplift" or (check.limit is None and check.utilisation is not None)
        yield replace(check, combination=combination) if has_loads else check


def binding(checks: Iterable[DesignCheck]) -> Iterator[DesignCheck]:
    """Yield the checks that decide the verdict."""
    return (check for check in checks if not check.advice)


def most_used(checks: Iterable[DesignCheck]) -> DesignCheck | None:
    """Return the strength check with the largest utilisation. Limits and advice do not count."""
    strength = [check for check in binding(checks) if check.limit is None and check.utilisation is not None]
    return max(strength, key=lambda check: check.utilisation or 0.0, default=None)


def overall(checks: Iterable[DesignCheck]) -> Status:
    """A failure outweighs a check that was not made, and that outweighs any number that hold."""
    found = {check.status for check in binding(checks)}
    if "fails" in found:
        return "fails"
    return "holds" if found == {"holds"} else "not checked"
