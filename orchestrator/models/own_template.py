"""What holds for any template of the user's, whether it makes a beam or a deck of their own."""

from orchestrator.base.errors import InputError
from orchestrator.ccx.run import CCX, INSTALL
from orchestrator.models.interface import VersionFinder


def calculix_version(template: str, asked: str | None, version_of: VersionFinder) -> str:
    """Return the version of the workers' ccx, which alone can run a template."""
    if asked == "builtin":
        raise InputError(f"The built-in solver cannot run the template {template}. Use calculix.")
    version = version_of(CCX)
    if not version:
        raise InputError(f"The template {template} needs ccx, which was not found. {INSTALL}")
    return version
