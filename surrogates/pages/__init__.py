"""How every page is filled, what the pages with scripts share, and the calculator's own files."""

from importlib.util import find_spec
from pathlib import Path

import jinja2
from markupsafe import Markup

from surrogates.support.messages import SurrogateError


def page_environment(package: str) -> jinja2.Environment:
    """Return the templates in a package and here. They escape all text, and an unknown name is an error."""
    loader = jinja2.ChoiceLoader([jinja2.PackageLoader(package, ""), jinja2.PackageLoader(__name__, "")])
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["verbatim"] = lambda name: Markup(loader.get_source(environment, name)[0])
    return environment


def with_plotly(page: str) -> bytes:
    """Put plotly.js into a page that extends scripted.html.j2. To import plotly would take longer."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise SurrogateError("This page needs the package plotly. Run: pip install plotly")
    library = (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()
    opening = b'<script id="plotly">'
    return page.encode(errors="replace").replace(opening, opening + library, 1)
