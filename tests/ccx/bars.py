"""A bar of two bricks, 10 x 2 x 1, pulled along x. Its stress is force / 2, and nothing else is stressed."""

from pathlib import Path

from tests.support import toml

MESH = """*NODE, NSET=ALL
{% for x in (0, 5, 10) %}
{% set first = 4 * loop.index0 %}
{% for y, z in ((0, 0), (2, 0), (2, 1), (0, 1)) %}
{{ first + loop.index }}, {{ x }}, {{ y }}, {{ z }}
{% endfor %}
{% endfor %}
*ELEMENT, TYPE=C3D8, ELSET=BAR
1, 1, 2, 3, 4, 5, 6, 7, 8
2, 5, 6, 7, 8, 9, 10, 11, 12
*NSET, NSET=FOOT, GENERATE
1, 4
*NSET, NSET=END
9, 10, 11, 12
"""
MATERIAL = """*MATERIAL, NAME=SOFT
*ELASTIC
10000., 0.25
*DENSITY
1.e-9
*SOLID SECTION, ELSET=BAR, MATERIAL=SOFT
"""
SUPPORTS = "*BOUNDARY\nFOOT, 1, 1\n1, 2, 3\n2, 3, 3\n"
STEP = """*STEP
*STATIC
*CLOAD
END, 1, {{ force / 4 }}
*NODE FILE
U, RF
*EL FILE
S, E
*NODE PRINT, NSET=END
U
*NODE PRINT, NSET=FOOT, TOTALS=YES
RF
*EL PRINT, ELSET=BAR
S
*END STEP
"""
BAR = MESH + MATERIAL + SUPPORTS + STEP
PEAK = {"peak": {"field": "STRESS", "component": "SXX", "reduce": "max"}}


def write_template_study(folder, deck=BAR, outputs=PEAK, tail="", **parameters):
    """A parameter of None is left out, and so is the deck."""
    if deck is not None:
        (Path(folder) / "bar.inp.j2").write_text(deck, encoding="utf-8")
    lines = ['model = "template"', 'template = "bar.inp.j2"', "run.report = false", "run.jobs = 1"]
    for title, table in (("parameters", {"force": 100} | parameters), ("outputs", outputs)):
        lines += [
            f"[{title}]",
            *(f"{name} = {toml(each)}" for name, each in table.items() if each is not None),
        ]
    path = Path(folder) / "study.toml"
    path.write_text("\n".join([*lines, tail]), encoding="utf-8")
    return path
