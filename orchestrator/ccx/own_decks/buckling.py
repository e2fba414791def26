"""Confirms that the factors of each buckling step are its lowest positive ones, and corrects them if not.

CalculiX looks for the factors f with the largest |f / (f - 1)|. So it never finds a factor below 0.5, and it
tells huge factors apart badly. With a smaller load all factors grow, and a hidden one comes into sight.
"""

import math
import re
import tempfile
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from orchestrator.base.errors import Crash, SolveError
from orchestrator.ccx.deck.cards import Card, Deck, number
from orchestrator.ccx.deck.load_lines import LoadLine
from orchestrator.ccx.own_decks.acting_loads import AtNode, at_nodes
from orchestrator.ccx.run import DAT, DECK, RESULTS, log_text, run_ccx

# The place of the size of a load among the fields of its line.
_SIZE_FIELD = {"CLOAD": 2, "DLOAD": 2, "DSLOAD": 2, "BOUNDARY": 3}
_LANCZOS_VECTORS = 20  # at least; CalculiX's default of five converges badly where factors are close

_TITLE = b"B U C K L I N G   F A C T O R   O U T P U T"
_TABLE = re.compile(_TITLE + rb"\s+MODE NO\s+BUCKLING\s+FACTOR\s*\n((?: +\d+ +\S+ *\r?\n)*)")
_BLOCK = b"    1PSTEP"  # begins each block of results in a .frd file
_BLOCK_VALUE = re.compile(rb"\n  100CL.{5}(.{12})")
_TRAILER = b" 9999"

FINE, ROUGH = 1e-9, 1e-6  # accuracies asked of CalculiX
AGREEMENT = 5e-4  # between the factors from two sizes of the load
BEST_FACTORS = (4.0, 2.0)  # where CalculiX is most accurate
SIGHT = 1e3  # A factor up to this size is not rounding noise.
_START_SCALES = (1.0, 1e-3, 1e3, 1e-6, 1e6, 1e-9, 1e9, 1e-12, 1e12, 1e-15, 1e15)
_MOST_ROUNDS = 8


@dataclass(frozen=True)
class Probe:
    """Solves `deck` up to the end of the buckling step `step`, in a folder of its own."""

    deck: Deck
    step: int
    program: str
    folder: Path
    equations: int  # the fewest among the steps

    def factors(self, scale: float, modes: int, accuracy: float) -> list[float]:
        """Return the factors on the user's load times `scale`, or none where CalculiX finds none."""
        vectors = min(max(4 * modes, _LANCZOS_VECTORS), self.equations)
        text = _scaled_deck(self.deck, self.step, scale, f"{modes}, {accuracy:.1e}, {vectors}, 1000")
        for name, content in ((DECK, text.encode()), *self.deck.attachments):
            (self.folder / name).write_bytes(content)
        try:
            run_ccx(self.program, self.folder)
        except SolveError as error:
            if "in arpackbu" not in str(error):
                raise
            return []
        tables = _read_factors(self.folder)
        if "Job finished" not in log_text(self.folder) or not tables or len(tables[-1]) != modes:
            raise Crash("ccx left incomplete results of a buckling step")
        return tables[-1]

    def copy_modes(self, scale: float, results: Path) -> None:
        """Replace the step's factors and modes in the folder `results` by those of the last solve.

        CalculiX normalises a mode with the stiffness, so the mode does not depend on the size of the load.
        The static state and the other steps stay those of the user's own deck.
        """
        factors = [factor * scale for factor in _read_factors(self.folder)[-1]]
        for name, merge in ((RESULTS, _merge_frd), (DAT, _merge_dat)):
            own, probed = (results / name).read_bytes(), (self.folder / name).read_bytes()
            (results / name).write_bytes(merge(own, probed, factors))


def confirm_buckling(deck: Deck, program: str, folder: Path) -> list[str]:
    """Correct the results in `folder` where needed and return notes, or raise SolveError."""
    steps = list(dict.fromkeys(card.step for card in deck.find("BUCKLE")))
    if not steps:
        return []
    tables = _read_factors(folder)
    if len(tables) != len(steps) or not all(tables):
        raise Crash("ccx left incomplete results: a buckling step has no factors")
    notes = []
    equations = min(map(int, re.findall(r"number of equations\s+(\d+)", log_text(folder))), default=0)
    for step, reported in zip(steps, tables, strict=True):
        with tempfile.TemporaryDirectory(dir=folder) as name:
            notes += _confirm_step(Probe(deck, step, program, Path(name), equations), reported, folder)
    return notes


def _confirm_step(probe: Probe, reported: list[float], folder: Path) -> list[str]:
    is_perturbation = "PERTURBATION" in probe.deck.find("STEP")[probe.step - 1].options
    if is_perturbation and _displacements(probe.deck, probe.step):
        raise _unconfirmed(
            probe, "with PERTURBATION, CalculiX gets them wrong where *BOUNDARY moves nodes. Use forces"
        )
    notes = []
    factors = _lowest_factors(probe, _first_estimate(probe, reported), len(reported))
    scale = 1.0
    if not _agree(reported, factors):
        factors, scale = _accurate_factors(probe, factors)
    if not _agree(reported, factors):
        probe.copy_modes(scale, folder)
        notes.append(f"step {probe.step} was solved again with a scaled load, to find its lowest factors")
    if probe.deck.find("SPRING"):
        _check_springs(probe, factors)
    opposite = _lowest_in_sight(probe, -factors[0] / SIGHT)
    if opposite < 0.5 * factors[0]:
        notes.append(f"in step {probe.step} the opposite load buckles the model much sooner; check its sign")
    if _carried_displacements(probe.deck, probe.step):
        notes.append(f"the factors of step {probe.step} also multiply the displacements of earlier *BOUNDARY")
    return notes


def _lowest_in_sight(probe: Probe, scale: float) -> float:
    """Return the lowest factor that shows at this scale, as a factor on the user's load, or else infinity."""
    found = probe.factors(scale, 1, ROUGH)
    if found and 0 < found[0] < 2 * SIGHT:
        return found[0] * abs(scale)
    return math.inf


def _first_estimate(probe: Probe, reported: list[float]) -> float:
    """Return any factor of the step. It need not be the lowest."""
    if 0.5 < reported[0] < SIGHT:
        return reported[0]
    for scale in _START_SCALES:
        if (found := _lowest_in_sight(probe, scale)) < math.inf:
            return found
    raise _unconfirmed(probe, "no size of its load buckles the model. Check the load and its sign")


def _lowest_factors(probe: Probe, estimate: float, modes: int) -> list[float]:
    """Go down from an estimate, until none of three smaller loads shows a much lower factor."""
    for _ in range(_MOST_ROUNDS):
        scale = estimate / 30
        factors = [factor * scale for factor in probe.factors(scale, modes, FINE)]
        if not factors or not all(0 < factor < math.inf for factor in factors):
            raise _unconfirmed(probe, "CalculiX finds too few positive factors. Check the load and preload")
        if factors[0] > 3 * estimate:
            raise _unconfirmed(probe, "rounding errors hide the lowest. The model may be nearly a mechanism")
        lowest = min(factors[0], _lowest_in_sight(probe, estimate / 1e4))
        if lowest > 0.5 * estimate:
            lowest = _lowest_in_sight(probe, estimate / 1e7)
        if lowest > 0.5 * estimate:
            return factors
        estimate = lowest
    raise _unconfirmed(probe, "each smaller load gives a lower one. The preload alone may buckle the model")


def _accurate_factors(probe: Probe, factors: list[float]) -> tuple[list[float], float]:
    """Solve where CalculiX is most accurate, until two sizes of load agree. Also return the last scale."""
    for best in BEST_FACTORS:
        scale = factors[0] / best
        again = [factor * scale for factor in probe.factors(scale, len(factors), FINE)]
        if _agree(again, factors):
            return again, scale
        if again and again[0] > 0:
            factors = again
    raise _unconfirmed(probe, "they change with the size of the load. Ask for fewer modes, or check the load")


def _check_springs(probe: Probe, factors: list[float]) -> None:
    """In *BUCKLE, CalculiX 2.20 adds the stiffness of each spring twice. That must not matter."""
    halved = replace(probe, deck=_with_halved_springs(probe.deck))
    scale = factors[0] / BEST_FACTORS[0]
    again = [factor * scale for factor in halved.factors(scale, len(factors), FINE)]
    if not _agree(again, factors, tolerance=0.01):
        raise _unconfirmed(probe, "CalculiX counts each spring twice in them. Use a truss element (T3D2)")


def _agree(first: list[float], second: list[float], tolerance: float = AGREEMENT) -> bool:
    if len(first) != len(second):
        return False
    return all(math.isclose(a, b, rel_tol=tolerance) for a, b in zip(first, second, strict=True))


def _unconfirmed(probe: Probe, cause: str) -> SolveError:
    return SolveError(f"the buckling factors of step {probe.step} cannot be confirmed: {cause}")


def _read_factors(folder: Path) -> list[list[float]]:
    """Return the factors of each buckling step in the .dat file. What is no number is NaN."""
    path = folder / DAT
    tables = _TABLE.findall(path.read_bytes()) if path.is_file() else []
    return [[_real(word) for word in table.split()[1::2]] for table in tables]


def _real(word: bytes) -> float:
    try:
        return number(word.decode("latin-1").replace(",", "."))
    except ValueError:
        return float("nan")


def _scaled_deck(deck: Deck, step: int, scale: float, settings: str) -> str:
    """Return the deck up to the end of a step, with that step's load scaled and `settings` under *BUCKLE."""
    cards = [card for card in deck.cards if card.step == step]
    lines = deck.text.split("\n")
    written = lines[: cards[0].line - 1]
    for card in cards:
        written.append(lines[card.line - 1])
        if card.keyword == "BUCKLE":
            written.append(settings)
        elif card.keyword == "STEP":
            for (node, direction, _), line in _carried_displacements(deck, step).items():
                written += ["*BOUNDARY", f"{node},{direction},{direction},{line.value * scale:.12e}"]
        else:
            written += _scaled_rows(card, scale)
        if card.keyword == "ENDSTEP":
            break
    return "\n".join(written) + "\n"


def _with_halved_springs(deck: Deck) -> Deck:
    lines = deck.text.split("\n")
    for card, following in pairwise(deck.cards):
        if card.keyword != "SPRING":
            continue
        for at in range(card.line, following.line - 1):
            first, comma, rest = lines[at].replace(" ", "").upper().partition(",")
            # A line without a point gives directions.
            if "." in first and not first.strip().startswith("**"):
                lines[at] = f"{number(first) / 2:.12e}{comma}{rest}"
    return Deck("\n".join(lines), deck.attachments)


def _carried_displacements(deck: Deck, step: int) -> dict[AtNode, LoadLine]:
    """Return the lines of earlier steps that move a node in this one.

    *BUCKLE drops the earlier forces, but it takes these displacements as a part of its load.
    """
    return {place: line for place, line in _displacements(deck, step).items() if line.card.step < step}


def _displacements(deck: Deck, step: int) -> dict[AtNode, LoadLine]:
    return {place: line for place, (line,) in at_nodes(deck, step, "BOUNDARY").items() if line.value}


def _scaled_rows(card: Card, scale: float) -> list[str]:
    lines = []
    at = _SIZE_FIELD.get(card.keyword)
    for row in card.rows:
        fields = list(row)
        if at is not None and at < len(fields):
            fields[at] = f"{number(fields[at]) * scale:.12e}"
        lines.append(",".join(fields))
    return lines


def _merge_dat(own: bytes, probed: bytes, factors: list[float]) -> bytes:
    """The two files agree line by line, and the probe's ends with the tables of its modes."""
    lines, new_lines = own.split(b"\n"), probed.split(b"\n")[:-1]
    start = max(at for at, line in enumerate(new_lines) if _TITLE in line)
    if len(lines) <= len(new_lines) or _TITLE not in lines[start]:
        raise SolveError("the tables of a buckling step change with the size of its load")
    lines[start : len(new_lines)] = new_lines[start:]
    first_row = next(at for at in range(start, len(lines)) if lines[at].split()[:1] == [b"1"])
    for mode, factor in enumerate(factors):
        lines[first_row + mode] = b"%7d  %14.6E" % (mode + 1, factor)
    return b"\n".join(lines)


def _merge_frd(own: bytes, probed: bytes, factors: list[float]) -> bytes:
    """The two files agree block by block. The probe's ends with its modes, after a static state at time 0."""
    blocks = own[: own.rfind(_TRAILER)].split(_BLOCK)
    new_blocks = probed[: probed.rfind(_TRAILER)].split(_BLOCK)
    values = [_BLOCK_VALUE.search(block) for block in new_blocks]
    static = [at for at, value in enumerate(values) if value and _real(value[1]) == 0]
    if not static:
        return own  # The deck asks for no fields.
    per_mode, rest = divmod(len(new_blocks) - 1 - static[-1], len(factors))
    if rest or len(blocks) < len(new_blocks):
        raise SolveError("the fields of a buckling step change with the size of its load")
    for count, at in enumerate(range(static[-1] + 1, len(new_blocks))):
        block, value = new_blocks[at], values[at]
        assert value
        factor = b"%12.6E" % factors[count // per_mode]
        blocks[at] = block[: value.start(1)] + factor + block[value.end(1) :]
    return _BLOCK.join(blocks) + own[own.rfind(_TRAILER) :]
