"""The templates and styles of a study's pages, and the way in which every page is filled."""

import jinja2


def page_environment(package: str) -> jinja2.Environment:
    """Return the templates in a package. They escape all text, and an unknown name is an error."""
    return jinja2.Environment(
        loader=jinja2.PackageLoader(package, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
