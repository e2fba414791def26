"""A second, simple reader of CalculiX's result files, for ccx_examples.py. It imports nothing of holebeam.

From each table and field of the last instant it takes the number of the largest size, and says with
which keys a study would ask for that number.
"""

import math
import re
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

REAL = re.compile(r"-?\d*\.\d+(?:E[-+]\d\d|[-+]\d\d\d)")
TIMED_TITLE = re.compile(r"^ (\w.*?)(?:and|for) time *(\S+)\n\n((?:(?: +[-\d].*)\n)*)", re.MULTILINE)
NUMBERING = ("elem", "integ", "slave", "node")


class Written(NamedTuple):
    keys: dict[str, Any]
    value: float
    amplitude: float | None = None  # the largest of that component, where the values are complex


Rows = list[list[float]]


def plain_deck(folder: Path) -> str:
    text = (folder / "job.inp").read_text("latin-1").upper().replace(" ", "")
    return re.sub(r"(?m)^\*\*.*\n", "", text)


def written_values(folder: Path) -> list[Written]:
    steps = re.findall(r"(?ms)^\*STEP.*?^\*ENDSTEP", plain_deck(folder))
    dat = (folder / "job.dat").read_text("latin-1")
    frd = (folder / "job.frd").read_text("latin-1") if (folder / "job.frd").exists() else ""
    return [*eigenvalues(dat), *tables(dat, steps), *fields(frd, steps)]


def reals(line: str) -> list[float]:
    return [float(re.sub(r"(?<=\d)(?=[-+])", "E", each)) for each in REAL.findall(line)]


def largest(keys: dict[str, Any], names: list[str], rows: Rows, imaginary: Rows | None) -> Written:
    value, column = max(((each, at) for row in rows for at, each in enumerate(row)), key=lambda x: abs(x[0]))
    keys = keys | {"reduce": "max" if value >= 0 else "min"}
    if len(rows[0]) > 1:
        keys["component"] = names[column] if column < len(names) else str(column + 1)
    if not imaginary:
        return Written(keys, value)
    pairs = zip(rows, imaginary, strict=True)
    return Written(keys, value, max(math.hypot(real[column], other[column]) for real, other in pairs))


def eigenvalues(dat: str) -> list[Written]:
    """The first row of the last list of frequencies, and of the last list of buckling factors."""
    found = []
    for title, name in (
        ("E I G E N V A L U E   O U T", "frequencies"),
        ("B U C K L I N G", "buckling factors"),
    ):
        if title not in dat:
            continue
        text = dat.rpartition(title)[2]
        if row := re.search(r"(?m)^ +(?:(\d+) +)?(\d+) +-?\d*\.\d+E.*", text):
            keys: dict[str, Any] = {"table": name, "mode": int(row[2])}
            if row[1]:
                keys["nodal_diameter"] = int(row[1])
            numbers = reals(row[0])  # A frequency in cycles stands before the imaginary part.
            found.append(Written(keys, numbers[-2] if name == "frequencies" else numbers[0]))
    return found


def last_instant_of_tables(dat: str, steps: list[str]) -> dict[str, Any]:
    step = max((at for at, text in enumerate(steps, 1) if "*SENSITIVITY" not in text), default=0)
    keys: dict[str, Any] = {"step": step}
    text = steps[step - 1]
    if "*FREQUENCY" in text and "N U M B E R" not in dat:  # The step prints no tables of its modes.
        keys["step"] = step - 1
    elif re.search(r"\*(COMPLEX)?FREQUENCY|\*BUCKLE|\*HEATTRANSFER.*,FREQUENCY", text):
        modes = re.findall(r"E I G E N V A L U E    N U M B E R *(\d+)", dat)
        keys["mode"] = int(modes[-1]) if modes else 1
        if diameters := re.findall(r"DIAMETER.*\n.*\n\s*(\d+) ", dat):
            keys["nodal_diameter"] = int(diameters[-1])
    elif "*STEADYSTATEDYNAMICS" in text:
        times = [time for _, time, _ in TIMED_TITLE.findall(dat.rpartition("T O T A L   E F F")[2])]
        keys["increment"] = dat.count("F O R   F R E Q U E N C Y") or len(list(groupby(times)))
    return keys


def tables(dat: str, steps: list[str]) -> list[Written]:
    if not steps or not TIMED_TITLE.search(dat):
        return []
    instant = last_instant_of_tables(dat, steps)
    is_complex = "increment" in instant or "nodal_diameter" in instant or "*COMPLEXFREQ" in steps[-1]
    printed = TIMED_TITLE.findall(dat)
    by_title: dict[str, list[Rows]] = {}
    for title, time, body in printed:
        if time == printed[-1][1]:
            by_title.setdefault(title, []).append([reals(line) for line in body.splitlines()])
    found = []
    for title, copies in by_title.items():
        rows, imaginary = copies[-2:] if is_complex and len(copies) > 1 else (copies[-1], None)
        if not rows or not rows[0]:
            continue
        keys = {"table": re.split(r" *\(| for |$", title.strip())[0], **instant}
        if imaginary:
            keys["part"] = "real"
        if named := re.search(r"for ?set ?(\S+) *$", title):
            keys["set"] = named[1]
        labels = re.search(r"\((.*?)\)", title)
        names = [each.replace(" ", "") for each in labels[1].split(",")] if labels else []
        found.append(
            largest(keys, [each for each in names if not each.startswith(NUMBERING)], rows, imaginary)
        )
    return found


class FrdBlock(NamedTuple):
    name: str
    instant: dict[str, int]
    text: str

    def rows(self) -> Rows:
        records = self.text.replace("\n -2" + 10 * " ", "").split("\n -1")[1:]
        lines = [record.partition("\n")[0] for record in records]
        return [[float(line[at : at + 12]) for at in range(10, len(line), 12)] for line in lines]


def frd_blocks(frd: str, steps: list[str]) -> list[FrdBlock]:
    blocks = []
    serials: dict[int, list[str]] = {}  # of each step's instants
    for text in frd.split("\n    1PSTEP")[1:]:
        numbers = text.partition("\n")[0].split()
        header = re.search(r"\n  100CL.{51}(.{5}).*\n -4  (.{8})", text)
        if len(numbers) < 3 or not header:
            continue
        step = int(numbers[2])
        if header[1] not in serials.setdefault(step, []):
            serials[step].append(header[1])
        instant = {"step": step}
        if mode := re.search(r"1PMODE +(\d+)", text):
            instant["mode"] = int(mode[1])
            if diameter := re.search(r"1PHID +(\d+)", text):
                instant["nodal_diameter"] = int(diameter[1])
        elif "*BUCKLE" in steps[-1]:  # The file says step 1, and begins with the static state.
            instant = {"step": len(steps), "mode": len(serials[step]) - 1}
        elif "*STEADYSTATEDYNAMICS" in steps[step - 1]:
            instant["increment"] = len(serials[step])
        blocks.append(FrdBlock(header[2].strip(), instant, text))
    return blocks


def fields(frd: str, steps: list[str]) -> list[Written]:
    blocks = frd_blocks(frd, steps) if "\0" not in frd else []  # Binary files are left out.
    last = {block.name: block for block in blocks if block.instant == blocks[-1].instant}
    found = []
    for name, block in last.items():
        rows = block.rows()
        if name.startswith("ERROR") or not rows:
            continue
        names = [each.strip() for each in re.findall(r"\n -5  (.{8})", block.text)]
        other = last.get(name + "I") or last.get(name[:-1] + "I")
        imaginary = other.rows() if other and other is not block else None
        found.append(largest({"field": name, **block.instant}, names, rows, imaginary))
    return found
