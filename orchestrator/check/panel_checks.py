"""A hole with a panel glued to each face."""

from collections.abc import Iterator

from orchestrator.beams.member import Panels
from orchestrator.check.design_beam import DesignBeam, DesignHole
from orchestrator.check.result import DesignCheck, not_checked, utilisation, within
from orchestrator.check.timber_checks import force_across
from orchestrator.codes.glulam import panels as rule
from orchestrator.codes.glulam.standards import design_value


def panel_checks(beam: DesignBeam, hole: DesignHole, panels: Panels) -> Iterator[DesignCheck]:
    sizes = {"l_p": panels.length, "h_p": panels.height, "t_r": panels.thickness}
    for limit in rule.LIMITS:
        work = beam.working(hole).given(**sizes)
        for equation in (rule.BESIDE, rule.BEYOND):
            if equation.symbol == limit.symbol:
                work.find(equation)
        yield within(limit, work, "panel")

    work = force_across(beam, hole)
    work.values |= sizes | {"f_k2k": rule.F_K2K}
    work.find(rule.BESIDE)
    work.find(rule.BEYOND)
    work.find(rule.GLUED_HEIGHT_ROUND if hole.opening.is_round else rule.GLUED_HEIGHT)
    work.find(rule.GLUE_STRESS)
    work.find(design_value("f_k2", "gamma_R"))
    yield utilisation("panel_glue", "Glue line of the panels", work, "tau_ef / f_k2d")

    title = "Rolling shear in the panels"
    if hole.table.panel_f_rk is None:
        yield not_checked(
            "panel_rolling_shear", title, "Give panel_f_rk, the panel's rolling shear strength."
        )
    else:
        work = work.given(f_rk=hole.table.panel_f_rk)
        work.find(design_value("f_r", "gamma_R"))
        yield utilisation("panel_rolling_shear", title, work, "tau_ef / f_rd")

    title = "Tension in the panels"
    if hole.table.panel_f_tk is None:
        yield not_checked("panel_tension", title, "Give panel_f_tk, their tensile strength across the beam.")
    else:
        work = work.given(f_tk=hole.table.panel_f_tk)
        work.find(rule.TENSION)
        work.find(design_value("f_t", "gamma_R"))
        yield utilisation(
            "panel_tension", title, work, "sigma_t / f_td", "The panels take the timber's k_mod."
        )
