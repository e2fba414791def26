"""The calculation sheet: one HTML file that needs no network and prints on A4. And its short form."""

import io
from importlib.metadata import version
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from orchestrator.check import mathml, words
from orchestrator.check.answers import SCOPE, Answer
from orchestrator.check.assessment import CAUTION, Assessment
from orchestrator.check.design_beam import DesignBeam
from orchestrator.check.diagrams import draw_diagrams
from orchestrator.check.places_chart import draw_places
from orchestrator.report.drawing import draw_beam, draw_hole
from orchestrator.report.svg import data_url, standalone

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("orchestrator.check", ""),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def as_html(assessment: Assessment, answers: list[Answer], file_name: str | None) -> str:
    beam = assessment.beam
    return _render(
        "sheet.html.j2",
        assessment,
        answers,
        file_name=file_name,
        holes={hole.name: hole for hole in beam.holes},
        diagrams=_picture(draw_diagrams(beam)) if beam.loads else None,
        reactions=_reactions(beam),
        version=version("holebeam"),
        ml=mathml,
    )


def _reactions(beam: DesignBeam) -> dict[str, list[float]]:
    """Return the columns of the table of reactions, in N."""
    if beam.combinations:
        least, largest = beam.combinations.bounds(beam.combinations.reactions)
        return {"Least reaction": least.tolist(), "Largest reaction": largest.tolist()}
    return {"Reaction": list(beam.statics.reactions)} if beam.statics else {}


def as_fragment(assessment: Assessment, answers: list[Answer]) -> str:
    """Return the verdict, the drawing and the table of checks, as HTML for a notebook."""
    return _render("fragment.html.j2", assessment, answers)


def _render(template: str, assessment: Assessment, answers: list[Answer], **more: Any) -> str:
    return TEMPLATES.get_template(template).render(
        assessment=assessment,
        beam=assessment.beam,
        overview=_overview(assessment.beam),
        details=_details(assessment.beam),
        answers=[(each, each.places and _picture(draw_places(each.places, each.hole))) for each in answers],
        caution=CAUTION,
        scope=SCOPE,
        words=words,
        **more,
    )


def _overview(beam: DesignBeam) -> str | None:
    """Without a span, only the holes are known."""
    if not beam.member.supports:
        return None
    senses, names = [hole.sense for hole in beam.holes], [hole.name for hole in beam.holes]
    kinds = ["self-weight" if given.is_self_weight else given.kind or "" for given in beam.loads]
    text = words.beam_text(beam)
    return _svg_url(draw_beam(beam.member, text, senses=senses, hole_names=names, load_names=kinds))


def _details(beam: DesignBeam) -> dict[str, str]:
    senses = [hole.sense for hole in beam.holes]
    return {
        hole.name: _svg_url(draw_hole(beam.member, hole.opening, words.hole_text(hole), senses))
        for hole in beam.holes
    }


def _svg_url(drawing: str) -> str:
    return data_url(standalone(drawing).encode(), "svg+xml")


def _picture(figure: Figure) -> str:
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "sheet", "savefig.bbox": "standard"}):
        figure.savefig(buffer, format="svg", metadata={"Date": None})
    return data_url(buffer.getvalue(), "svg+xml")
