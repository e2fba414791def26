"""Writes results for ParaView, through ccx2paraview."""

import logging
import shutil
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.base.processes import install_advice
from orchestrator.ccx.frd.write import Results, write_frd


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
        write_frd(results, frd)
        logging.disable(logging.ERROR)
        try:
            Converter(str(frd), ["vtu"], encoding="utf-8").run()
        except Exception as error:
            raise HolebeamError(f"ccx2paraview could not convert the results: {error!r:.200}") from None
        finally:
            logging.disable(logging.NOTSET)
        shutil.copyfile(frd.with_suffix(".vtu"), path)
