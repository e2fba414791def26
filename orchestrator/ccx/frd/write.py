"""Writes results for ParaView: as the plain text form of .frd, which ccx2paraview then converts."""

import logging
import re
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.base.processes import install_advice
from orchestrator.ccx.frd.file import Elements, NodalResult
from orchestrator.ccx.frd.records import SHAPES

_CODES = {shape: code for code, (shape, _) in SHAPES.items()}


class Instant(NamedTuple):
    value: float  # the time, frequency or buckling factor
    fields: dict[str, NodalResult]


class Results(NamedTuple):
    nodes: NodalResult
    elements: list[Elements]
    instants: list[Instant]


def _lines(results: Results) -> Iterator[str]:
    yield "    1C"
    yield f"    2C{len(results.nodes.nodes):30d}{1:38d}"
    yield from _records(results.nodes)
    yield f"    3C{sum(len(group.ids) for group in results.elements):30d}{1:38d}"
    for group in results.elements:
        for number, material, nodes in zip(group.ids, group.materials, group.nodes.tolist(), strict=True):
            yield f" -1{number:10d}{_CODES[group.shape]:5d}{0:5d}{material:5d}"
            for at in range(0, len(nodes), 10):
                yield " -2" + "".join(f"{node:10d}" for node in nodes[at : at + 10])
    yield " -3"
    for serial, instant in enumerate(results.instants, start=1):
        for name, field in instant.fields.items():
            head = f"  100CL{100 + serial:5d}{instant.value:12.5E}"
            yield f"{head}{len(field.nodes):12d}{0:22d}{serial:5d}{1:12d}"
            yield f" -4  {_word(name):8s}{len(field.components):5d}    1"
            yield from (f" -5  {_word(each):8s}    1    1    0    0" for each in field.components)
            yield from _records(field)
    yield " 9999"


def _word(name: str) -> str:
    return re.sub(r"\W+", "_", name)


def _records(field: NodalResult) -> Iterator[str]:
    # An exponent of three digits would not fit in its column.
    values = np.where(np.abs(field.values) < 1e-99, 0, field.values)
    for node, row in zip(field.nodes.tolist(), values.tolist(), strict=True):
        for at in range(0, len(row), 6):
            start = f" -2{'':10}" if at else f" -1{node:10d}"
            yield start + "".join(f"{x:12.5E}" for x in row[at : at + 6])
    yield " -3"


def require_converter() -> None:
    try:
        import ccx2paraview  # noqa: F401
    except ImportError:
        raise InputError(f"This needs the extra [paraview]. {install_advice('paraview')}") from None


def write_vtu(results: Results, path: Path) -> Path:
    """Return the file to open: `path`, or for several instants a .pvd that lists a .vtu of each.

    Each instant is converted alone. Given several, the converter fills in the next while a thread still
    writes the last, and so can put one step's results in another's file.
    """
    if len(results.instants) < 2:
        _convert(results, path.with_suffix(".vtu"))
        return path.with_suffix(".vtu")
    series = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    files = ElementTree.SubElement(series, "Collection")
    times = [instant.value for instant in results.instants]
    for number, instant in enumerate(results.instants, start=1):
        part = path.with_suffix(f".{number:0{len(str(len(times)))}}.vtu")
        _convert(Results(results.nodes, results.elements, [instant]), part)
        # ParaView merges files of equal time, as those of two modes with one frequency would be.
        time = instant.value if times == sorted(set(times)) else number
        ElementTree.SubElement(files, "DataSet", timestep=f"{time:.9g}", file=part.name)
    ElementTree.ElementTree(series).write(path.with_suffix(".pvd"), encoding="utf-8", xml_declaration=True)
    return path.with_suffix(".pvd")


def _convert(results: Results, path: Path) -> None:
    """The converter reads neither binary files nor those of Windows, so it gets a plain one written here."""
    from ccx2paraview import Converter

    with tempfile.TemporaryDirectory(prefix="holebeam-") as folder:
        frd = Path(folder) / "case.frd"
        with frd.open("w", encoding="ascii", errors="replace", newline="\n") as file:
            file.writelines(f"{line}\n" for line in _lines(results))
        logging.disable(logging.ERROR)
        try:
            Converter(str(frd), ["vtu"], encoding="utf-8").run()
        except Exception as error:
            raise HolebeamError(f"ccx2paraview could not convert the results: {error!r:.200}") from None
        finally:
            logging.disable(logging.NOTSET)
        shutil.copyfile(frd.with_suffix(".vtu"), path)
