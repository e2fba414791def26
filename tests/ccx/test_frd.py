"""The .frd reader against closed forms, an independent reader, and cut or damaged files."""

import gzip
import math
import os
import random
import re
import shutil
import subprocess
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from orchestrator.base.errors import InputError
from orchestrator.ccx.frd.file import FrdError, FrdFile

SHARED = Path(__file__).parents[3] / "shared" / "frd"
DEBIAN = Path("/usr/share/doc/calculix-ccx-test/examples/test")
TENSOR = ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX")

E, NU, DENSITY = 2000.0, 0.25, 1e-9
CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])
GRADIENT = 1e-3 * np.array([[1.0, -2, 3], [4, 5, -9], [7, 1, -4]])
MATERIAL = f"*MATERIAL,NAME=M\n*ELASTIC\n{E},{NU}\n*DENSITY\n{DENSITY}\n"
REQUESTS = {
    "text": "*NODE FILE\nU\n*EL FILE\nS\n",
    "binary32": "*NODE OUTPUT\nU\n*ELEMENT OUTPUT\nS\n",
    "binary64": "*NODE OUTPUT,DOUBLE\nU\n*ELEMENT OUTPUT,DOUBLE\nS\n",
}


def solve(folder, deck):
    if not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")
    (folder / "job.inp").write_text(deck)
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    subprocess.run(["ccx", "job"], cwd=folder, env=environment, check=True, capture_output=True)
    return folder / "job.frd"


def node_cards(points, first=1):
    return "".join(f"{n},{x},{y},{z}\n" for n, (x, y, z) in enumerate(points, start=first))


def cube(steps):
    return (
        f"*NODE,NSET=NALL\n{node_cards(CORNERS)}*ELEMENT,TYPE=C3D8,ELSET=EALL\n7,1,2,3,4,5,6,7,8\n"
        f"{MATERIAL}*SOLID SECTION,ELSET=EALL,MATERIAL=M\n{steps}"
    )


def strain_step(scale, request, procedure="*STATIC"):
    moves = np.ndenumerate(scale * CORNERS @ GRADIENT.T)
    cards = "".join(f"{node + 1},{axis + 1},{axis + 1},{move:.6e}\n" for (node, axis), move in moves)
    return f"*STEP\n{procedure}\n*BOUNDARY\n{cards}{request}*END STEP\n"


def hooke():
    strain = (GRADIENT + GRADIENT.T) / 2
    stress = E / (1 + NU) * (strain + NU / (1 - 2 * NU) * np.trace(strain) * np.eye(3))
    return stress[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """A cube under uniform strain, scaled by 1, 2 and 3 in three steps, in each encoding."""
    return {
        kind: solve(
            tmp_path_factory.mktemp("Träger mit Loch"),
            cube("".join(strain_step(scale, request) for scale in (1, 2, 3))),
        )
        for kind, request in REQUESTS.items()
    }


def saved(folder, data):
    path = folder / "other.frd"
    path.write_bytes(data)
    return path


def everything(path):
    results = FrdFile(path)
    fields = [results.nodes(), *map(results.read_block, results.blocks)]
    elements = [array for each in results.elements().values() for array in (each.ids, each.nodes)]
    return [array for each in fields for array in (each.nodes, each.values)] + elements


def same(first, second):
    return len(first) == len(second) and all(map(np.array_equal, first, second))


def typed(rows, width=10):
    """A file with one block, whose numbers are given as text."""
    lines = [
        "    1C",
        "    1UPGM               CalculiX",
        f"    1PSTEP{1:26}{1:12}{1:12}",
        f"  100CL  101 1.000000000{len(rows):12}{0:22}{1:5}{int(width == 10):12}",
        f" -4  SDV     {len(rows[0]):5}    1",
        *(f" -5  {f'SDV{n + 1}':8}    1    1    0    0" for n in range(len(rows[0]))),
    ]
    for node, row in enumerate(rows, start=1):
        for at in range(0, len(row), 6):
            lines.append((f" -2{'':{width}}" if at else f" -1{node:{width}}") + "".join(row[at : at + 6]))
    return "\n".join([*lines, " -3", " 9999", ""]).encode()


@pytest.mark.parametrize(("kind", "digits"), [("text", 1e-5), ("binary32", 2e-7), ("binary64", 1e-13)])
def test_uniform_strain_follows_hookes_law(solved, kind, digits):
    results = FrdFile(solved[kind])
    assert [(block.name, block.step, block.value) for block in results.blocks] == [
        (name, step, step) for step in (1, 2, 3) for name in ("DISP", "STRESS", "ERROR")
    ]
    for step, scale in ((1, 1), (2, 2), (None, 3)):
        moves, stress = results.read("DISP", step), results.read("STRESS", step)
        assert moves.nodes.tolist() == stress.nodes.tolist() == list(range(1, 9))
        assert (moves.components, stress.components) == (("D1", "D2", "D3"), TENSOR)
        np.testing.assert_allclose(moves.values, scale * CORNERS @ GRADIENT.T, rtol=digits, atol=1e-16)
        # The solver extrapolates to the nodes with five-digit constants.
        np.testing.assert_allclose(stress.values, np.tile(scale * hooke(), (8, 1)), rtol=2e-4)
        np.testing.assert_allclose(stress.column("SYZ"), scale * hooke()[4], rtol=2e-4)
    np.testing.assert_array_equal(results.nodes().values, CORNERS)
    brick = results.elements()["hex8"]
    assert (brick.ids.tolist(), brick.nodes.tolist()) == ([7], [list(range(1, 9))])


def test_increments(tmp_path):
    step = strain_step(1, REQUESTS["text"], "*STATIC,DIRECT\n0.25,1").replace("*STEP", "*STEP,NLGEOM")
    results = FrdFile(solve(tmp_path, cube(step)))
    for increment, share in ((1, 0.25), (3, 0.75), (None, 1)):
        assert results.find("DISP", 1, increment).value == share
        moves = results.read("DISP", 1, increment).values
        np.testing.assert_allclose(moves, share * CORNERS @ GRADIENT.T, rtol=1e-5, atol=1e-16)
    with pytest.raises(FrdError, match="no increment or mode 5, only 1 to 4"):
        results.read("DISP", 1, 5)


def column_deck(steps):
    """A cantilever along x, 100 long, with a section of 1 by 2."""
    elements = "".join(f"{n + 1},{2 * n + 1},{2 * n + 2},{2 * n + 3}\n" for n in range(20))
    return (
        f"*NODE,NSET=NALL\n{node_cards((2.5 * n, 0, 0) for n in range(41))}"
        f"*ELEMENT,TYPE=B32R,ELSET=EALL\n{elements}{MATERIAL}"
        f"*BEAM SECTION,ELSET=EALL,MATERIAL=M,SECTION=RECT\n1,2\n0,0,1\n*BOUNDARY\n1,1,6\n{steps}"
    )


def test_modes_of_a_cantilever(tmp_path):
    deck = column_deck("*STEP\n*FREQUENCY\n2\n*NODE FILE\nU\n*END STEP\n")
    blocks = FrdFile(solve(tmp_path, deck)).blocks
    first = 1.8751**2 / (2 * math.pi * 100**2) * math.sqrt(E / 12 / DENSITY)
    assert [(block.step, block.increment, block.mode) for block in blocks] == [(1, 1, 1), (1, 2, 2)]
    assert [block.value for block in blocks] == pytest.approx([first, 2 * first], rel=0.01)


def test_buckling_modes_are_numbered(tmp_path):
    deck = column_deck("*STEP\n*BUCKLE\n2,1e-6\n*CLOAD\n41,1,-0.01\n*NODE FILE\nU\n*END STEP\n")
    results = FrdFile(solve(tmp_path, deck))
    euler = math.pi**2 * E * (2 / 12) / (2 * 100) ** 2
    assert [block.mode for block in results.blocks] == [0, 1, 2]
    assert results.find("DISP", 1, 1).value == pytest.approx(euler / 0.01, rel=0.01)


@pytest.mark.parametrize("kind", ["text", "binary32"])
def test_layered_shell_has_more_elements_than_its_header_says(tmp_path, kind):
    points = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (1, 0, 0), (2, 1, 0), (1, 2, 0), (0, 1, 0)]
    deck = (
        f"*NODE,NSET=NALL\n{node_cards(points)}*ELEMENT,TYPE=S8R,ELSET=EALL\n1,1,2,3,4,5,6,7,8\n{MATERIAL}"
        "*SHELL SECTION,ELSET=EALL,COMPOSITE\n0.1,,M\n0.1,,M\n0.1,,M\n*BOUNDARY\n1,1,6\n4,1,6\n8,1,6\n"
        f"*STEP\n*STATIC\n*CLOAD\n6,1,1\n{REQUESTS[kind]}*END STEP\n"
    )
    assert FrdFile(solve(tmp_path, deck)).elements()["hex20"].nodes.shape == (3, 20)


@pytest.mark.parametrize("encoding", ["short", "long", "binary"])
def test_every_element_type_in_any_order(tmp_path, encoding):
    sizes = {1: 8, 2: 6, 3: 4, 4: 20, 5: 15, 6: 10, 7: 3, 8: 6, 9: 4, 10: 8, 11: 2, 12: 3, 15: 5, 16: 13}
    codes = [*sizes, *[3] * 100, *sizes]
    elements = {n: list(range(10_000 + n, 10_000 + n + sizes[code])) for n, code in enumerate(codes, 1)}
    flag, width, per_line = {"short": (0, 5, 15), "long": (1, 10, 10), "binary": (2, 0, 0)}[encoding]
    data = f"    3C{len(codes):30}{flag:38}\n".encode()
    for (number, nodes), code in zip(elements.items(), codes, strict=True):
        if encoding == "binary":
            data += np.array([number, code, 0, 2, *nodes], "<i4").tobytes()
            continue
        data += f" -1{number:{width}}{code:5}{0:5}{2:5}\n".encode()
        for at in range(0, len(nodes), per_line):
            data += (" -2" + "".join(f"{node:{width}}" for node in nodes[at : at + per_line]) + "\n").encode()
    groups = FrdFile(saved(tmp_path, data + (b" -3\n" if width else b"") + b" 9999\n")).elements()
    assert len(groups) == len(sizes)
    assert {
        n: row.tolist() for g in groups.values() for n, row in zip(g.ids, g.nodes, strict=True)
    } == elements
    assert all(set(group.materials) == {2} for group in groups.values())


def windows(data, width):
    def widen(found):
        return (found[1].strip() + b"0" + found[2]).rjust(width)

    lines = data.split(b"\n")
    number = re.compile(rb"([ -]\d\.\d{5}E[-+])(\d\d)")
    return b"\r\n".join(number.sub(widen, line) if line.startswith(b" -1") else line for line in lines)


@pytest.mark.parametrize(
    "rewrite",
    [
        pytest.param(lambda data: data.replace(b"\n", b"\r\n"), id="crlf"),
        pytest.param(lambda data: data.replace(b".", b","), id="commas"),
        pytest.param(lambda data: data.rstrip(), id="no last line end"),
        pytest.param(lambda data: data.replace(b"\n", b"  \n"), id="trailing spaces"),
        pytest.param(lambda data: windows(data, 12), id="windows 12"),
        pytest.param(lambda data: windows(data, 13), id="windows 13"),
        pytest.param(lambda data: windows(data, 12).replace(b".", b","), id="windows commas"),
    ],
)
def test_dialects_give_the_same_values(solved, tmp_path, rewrite):
    assert same(everything(saved(tmp_path, rewrite(solved["text"].read_bytes()))), everything(solved["text"]))


@pytest.mark.parametrize(
    ("columns", "width", "exponent"), [(1, 5, 99), (6, 10, 99), (14, 10, 30), (7, 5, 300)]
)
def test_numbers_are_rounded_as_python_does(tmp_path, columns, width, exponent):
    generator = np.random.default_rng(columns)
    shape = (4000, columns)
    numbers = generator.uniform(-9, 9, shape) * 10.0 ** generator.integers(-exponent + 9, exponent, shape)
    rows = [[f"{number:12.5E}" for number in row] for row in numbers]
    result = FrdFile(saved(tmp_path, typed(rows, width))).read("SDV")
    assert result.values.tolist() == [[float(text) for text in row] for row in rows]
    assert result.nodes.tolist() == list(range(1, 4001))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("NAN", math.nan),
        ("-NAN", math.nan),
        ("NaN", math.nan),
        ("-NAN(IND)", math.nan),
        ("-1.#IND", math.nan),
        ("-1.#IND0E+000", math.nan),
        ("1.#QNANE+000", math.nan),
        ("INF", math.inf),
        ("-Infinity", -math.inf),
        ("1.#INF0E+000", math.inf),
        ("-1.#INF0E+000", -math.inf),
    ],
)
def test_values_that_are_not_finite(tmp_path, text, value):
    path = saved(tmp_path, typed([[" 1.50000E+00", text.rjust(12), "-2.00000E-01"]]))
    np.testing.assert_array_equal(FrdFile(path).read("SDV").values, [[1.5, value, -0.2]])


def test_memory_stays_below_twice_the_field(tmp_path):
    results = FrdFile(saved(tmp_path, typed([[" 1.50000E+00"] * 6] * 60_000)))
    tracemalloc.start()
    result = results.read("SDV")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * result.values.nbytes


def test_what_is_missing_is_named(solved, tmp_path):
    results = FrdFile(solved["text"])
    with pytest.raises(FrdError, match=r"no FORC in step 3.*DISP \(step 1, 2, 3\), STRESS"):
        results.read("FORC")
    with pytest.raises(FrdError, match="no DISP in step 0"):
        results.read("DISP", 0)
    with pytest.raises(FrdError, match="SXX, SYY"):
        results.read("STRESS").column("SXZ")
    for path, cause in ((tmp_path / "none.frd", "does not exist"), (tmp_path, "folder")):
        with pytest.raises(InputError, match=cause):
            FrdFile(path)
    for data, cause in ((b"", "empty"), (b"*NODE\n1,0,0\n", "not a .frd"), (bytes(5000), "not a .frd")):
        with pytest.raises(FrdError, match=cause):
            FrdFile(saved(tmp_path, data))


def test_an_earlier_step_never_stands_in_for_the_last(tmp_path):
    steps = strain_step(1, REQUESTS["text"]) + strain_step(2, "*NODE FILE\nU\n*EL FILE\nE\n")
    with pytest.raises(FrdError, match=r"no STRESS in step 2.*STRESS \(step 1\)"):
        FrdFile(solve(tmp_path, cube(steps))).read("STRESS")


def test_a_file_replaced_after_indexing_is_refused(solved, tmp_path):
    results = FrdFile(saved(tmp_path, solved["text"].read_bytes()))
    saved(tmp_path, solved["binary64"].read_bytes())
    with pytest.raises(FrdError, match="changed"):
        results.read("DISP")


def test_unfinished_file_is_read_only_on_request(solved, tmp_path):
    path = saved(tmp_path, solved["text"].read_bytes().removesuffix(b" 9999\n"))
    with pytest.raises(FrdError, match="after ERROR of step 3: the closing line 9999 is missing"):
        FrdFile(path)
    assert len(FrdFile(path, unfinished=True).blocks) == 9


def test_damage_is_located_and_spares_the_other_blocks(solved, tmp_path):
    lines = solved["text"].read_bytes().split(b"\n")
    at = next(n for n, line in enumerate(lines) if line.startswith(b" -5  SZX")) + 3
    lines[at] = lines[at][:30] + b"*" + lines[at][31:]
    results = FrdFile(saved(tmp_path, b"\n".join(lines)))
    with pytest.raises(FrdError, match=f"line {at + 1}: .*STRESS of step 1"):
        results.read("STRESS", 1)
    assert results.read("STRESS", 2).values.shape == (8, 6)


@pytest.mark.parametrize("kind", REQUESTS)
def test_a_lost_block_or_a_second_file_is_noticed(solved, tmp_path, kind):
    data = solved[kind].read_bytes()
    starts = [found.start() for found in re.finditer(b"    1PSTEP", data)]
    for broken in (data[: starts[4]] + data[starts[5] :], data + data):
        with pytest.raises(FrdError, match="damaged"):
            FrdFile(saved(tmp_path, broken))


@pytest.mark.parametrize("kind", REQUESTS)
def test_every_cut_is_refused(solved, tmp_path, kind):
    path = saved(tmp_path, solved[kind].read_bytes())
    for length in range(path.stat().st_size - 2, 0, -3):
        os.truncate(path, length)
        with pytest.raises(FrdError, match=r"(line|byte) \d+: the file is cut off"):
            FrdFile(path)


@pytest.mark.parametrize("kind", [*REQUESTS, "windows"])
def test_corruption_never_crashes_or_shortens_a_result(solved, tmp_path, kind):
    data = windows(solved["text"].read_bytes(), 12) if kind == "windows" else solved[kind].read_bytes()
    shapes = [array.shape for array in everything(saved(tmp_path, data))]
    chance = random.Random(kind)
    for _ in range(500):
        at, size = chance.randrange(len(data)), chance.choice([1, 1, 2, 13, 80, 300])
        noise = chance.choice(
            [b"", chance.randbytes(size), bytes(size), b"9" * size, data[at : at + size] * 2]
        )
        try:
            arrays = everything(saved(tmp_path, data[:at] + noise + data[at + size :]))
        except FrdError:
            continue
        assert [array.shape for array in arrays] == shapes


def test_a_lost_or_doubled_line_or_a_lost_byte_never_changes_a_value(solved, tmp_path):
    data, whole = solved["text"].read_bytes(), everything(solved["text"])
    lines = data.splitlines(keepends=True)
    broken = [
        b"".join([*lines[:n], lines[n] * k, *lines[n + 1 :]]) for n in range(len(lines)) for k in (0, 2)
    ]
    broken += [data[:at] + data[at + 1 :] for at in random.Random(1).sample(range(len(data)), 600)]
    for each in broken:
        try:
            arrays = everything(saved(tmp_path, each))
        except FrdError:
            continue
        assert same(arrays, whole)


def assert_agrees_with_pyvista(path, unfinished=False):
    native = pytest.importorskip("pyvista_frd._capi").NativeFile(str(path))
    results = FrdFile(path, unfinished=unfinished)
    mesh = results.nodes()
    order = np.argsort(mesh.nodes)
    np.testing.assert_array_equal(mesh.nodes[order], native.node_ids)
    np.testing.assert_array_equal(mesh.values[order], native.points)
    # It reorders an element's nodes for VTK.
    cells = np.split(native.node_ids[native.cell_connectivity], native.cell_offsets[1:-1])
    ours = {
        n: sorted(row) for g in results.elements().values() for n, row in zip(g.ids, g.nodes, strict=True)
    }
    assert ours == {n: sorted(cell) for n, cell in zip(native.cell_ids, cells, strict=False)}
    # It groups blocks by their time, adds invariants, and gives 0 for a node that a block leaves out.
    assert sorted({block.value for block in results.blocks}) == list(native.step_times)
    for step, time in enumerate(native.step_times):
        names = [name for name, _, _ in native.array_infos(step)]
        stored = [n for n, name in enumerate(names) if not re.search(r"_(Mises|sgMises|PS\d)$", name)]
        # Of blocks with one time and one first word, such as twin modes, it keeps only the last.
        blocks = {b.name.split()[0]: b for b in results.blocks if b.value == time and b.node_count}
        for block, index in zip(blocks.values(), stored, strict=True):
            result = results.read_block(block)
            theirs = native.array(step, index).reshape(len(order), -1)
            known = np.isin(result.nodes, native.node_ids)
            values = np.zeros((len(order), len(block.components)))
            values[np.searchsorted(native.node_ids, result.nodes[known])] = result.values[known]
            np.testing.assert_array_equal(values[:, :6], theirs)  # It skips continuation lines.


def samples(folder, pattern, reason):
    paths = [pytest.param(path, id=path.name) for path in sorted(folder.glob(pattern))]
    return paths or [pytest.param(None, marks=pytest.mark.skip(reason=reason))]


@pytest.mark.parametrize("kind", REQUESTS)
def test_own_files_agree_with_pyvista(solved, kind):
    assert_agrees_with_pyvista(solved[kind])


@pytest.mark.parametrize("path", samples(DEBIAN, "*.frd*", "Debian's calculix-ccx-test is not installed"))
def test_debian_references_agree_with_pyvista(path, tmp_path):
    assert_agrees_with_pyvista(
        saved(tmp_path, gzip.decompress(path.read_bytes())) if path.suffix == ".gz" else path
    )


@pytest.mark.parametrize("path", samples(SHARED, "*.frd", "../shared/frd is absent"))
def test_files_of_other_programs_agree_with_pyvista(path, tmp_path):
    if path.name.startswith("windows"):  # It cannot read these exponents, so give it the same in two digits.
        number = re.compile(rb" ?(-?\d\.\d{5}E[-+])0(\d\d)")
        narrow = saved(tmp_path, number.sub(lambda m: (m[1] + m[2]).rjust(12), path.read_bytes()))
        assert same(everything(path), everything(narrow))
        path = narrow
    assert_agrees_with_pyvista(path, unfinished="handwritten" in path.name)
