"""Checks a user's deck, runs it, checks what it leaves, and packs that for the store."""

import contextlib
import io
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from orchestrator.base.errors import Crash, SolveError
from orchestrator.ccx.deck.cards import UNREADABLE, Deck
from orchestrator.ccx.deck.mesh import coordinates, deck_mesh
from orchestrator.ccx.deck.misread import check_cards, surplus_node_notes
from orchestrator.ccx.frd.file import Block, Elements, FrdError, FrdFile, NodalResult
from orchestrator.ccx.own_decks.acting_loads import check_steps
from orchestrator.ccx.own_decks.buckling import confirm_buckling
from orchestrator.ccx.own_decks.connections import Connections, check_links
from orchestrator.ccx.own_decks.dat_steps import Printed, assign_steps
from orchestrator.ccx.own_decks.dat_tables import DatTable, read_dat
from orchestrator.ccx.own_decks.faulty_loads import check_loads, skew_moment_notes
from orchestrator.ccx.own_decks.free_motion import check_supports
from orchestrator.ccx.run import DAT, DECK, LOG, RESULTS, STA, finished_before, log_text, read_log, run_ccx
from orchestrator.ccx.warnings import judge_warnings

_FILES = (RESULTS, DAT, STA)
_REQUESTS = ("NODEFILE", "ELFILE", "NODEOUTPUT", "ELEMENTOUTPUT")
_BLOCKS = {"U": "DISP", "S": "STRESS", "E": "TOSTRAIN"}
# Displacements in model sizes. Rounding makes those of a mechanism about 1e12 times those of a held model.
SINGULAR = 1e4
LARGE_DISPLACEMENTS = "the displacements are larger than the model; check the supports and the units"


class SolveRecord(NamedTuple):
    """What only the solve itself can tell. It is stored, so that the results can be judged again."""

    warnings: list[str]
    buckling_notes: list[str]


class Solved:
    """The result files of a deck, in a folder."""

    def __init__(self, deck: Deck, folder: Path, record: SolveRecord | None = None) -> None:
        self.deck, self.folder, self.record = deck, folder, record
        self._blocks: dict[Block, NodalResult] = {}

    @cached_property
    def frd(self) -> FrdFile:
        if not self.deck.find(*_REQUESTS, "CONTACTFILE", "CONTACTOUTPUT"):
            raise SolveError("the deck writes no fields. Add *NODE FILE or *EL FILE to its step")
        frd = FrdFile(self.folder / RESULTS)
        frd.blocks = _with_true_steps(frd.blocks, self.deck)
        return frd

    def read(self, block: Block) -> NodalResult:
        if block not in self._blocks:
            self._blocks[block] = self.frd.read_block(block)
        return self._blocks[block]

    @cached_property
    def nodes(self) -> NodalResult:
        return self.frd.nodes()

    @cached_property
    def elements(self) -> list[Elements]:
        return list(self.frd.elements().values())

    @cached_property
    def tables(self) -> list[Printed]:
        return assign_steps(read_dat(self._content(DAT)), self.deck, self._content(STA).decode("latin-1"))

    def _content(self, name: str) -> bytes:
        path = self.folder / name
        return path.read_bytes() if path.is_file() else b""

    def pack(self, room: int) -> bytes | None:
        """Return the files as one archive, or None if that takes more than `room` bytes."""
        paths = [path for name in _FILES if (path := self.folder / name).is_file()]
        if sum(path.stat().st_size for path in paths) > 5 * room:
            return None
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for path in paths:
                # Digits hardly repeat, so searching for repeats would cost much and gain little.
                packer = zlib.compressobj(1, strategy=zlib.Z_HUFFMAN_ONLY)
                archive.writestr(path.name, packer.compress(path.read_bytes()) + packer.flush())
        return buffer.getvalue() if buffer.tell() <= room else None

    @classmethod
    def unpack(cls, deck: Deck, packed: bytes, folder: Path) -> "Solved":
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            for name in set(_FILES).intersection(archive.namelist()):
                (folder / name).write_bytes(zlib.decompress(archive.read(name)))
        return cls(deck, folder)


def _with_true_steps(blocks: list[Block], deck: Deck) -> list[Block]:
    """CalculiX files the results of every buckling step under step 1. Each begins with its mode 0."""
    starts = _static_states(blocks)
    asked_from = min((card.step for card in deck.find(*_REQUESTS)), default=0)
    steps = [step for step, kind in deck.procedures.items() if kind == "BUCKLE" and step >= asked_from]
    if not starts or not steps:
        return blocks
    if len(starts) != len(steps):
        raise SolveError(
            "the .frd file does not tell its buckling steps apart. Ask for fields in each of them"
        )
    blocks = list(blocks)
    for start, end, step in zip(starts, [*starts[1:], len(blocks)], steps, strict=True):
        filed, modes = blocks[start].step, [0]
        for at in range(start, end):
            if (mode := blocks[at].mode) is None or blocks[at].step != filed:
                break
            if mode != modes[-1]:
                modes.append(mode)
            blocks[at] = replace(blocks[at], step=step, mode=len(modes) - 1, increment=len(modes) - 1)
    return blocks


def _static_states(blocks: list[Block]) -> list[int]:
    """Return where each run of blocks of mode 0 begins."""
    return [at for at, each in enumerate(blocks) if each.mode == 0 and (not at or blocks[at - 1].mode != 0)]


def solve(deck: Deck, program: str, folder: Path, accepted: Sequence[str] = ()) -> tuple[Solved, list[str]]:
    """Return the checked results and what the user should know about them, or raise SolveError.

    `accepted` holds words of the warnings that the user accepts.
    """
    text = deck.text.encode()
    if finished_before(folder, text):
        with contextlib.suppress(SolveError):
            return _finish(deck, program, folder, accepted, check_before(deck))
    folder.mkdir(parents=True, exist_ok=True)
    for name in (LOG, *_FILES):
        (folder / name).unlink(missing_ok=True)
    for name, content in ((DECK, text), *deck.attachments):
        (folder / name).write_bytes(content)
    notes = check_before(deck)
    run_ccx(program, folder)
    return _finish(deck, program, folder, accepted, notes)


def _finish(
    deck: Deck, program: str, folder: Path, accepted: Sequence[str], notes: list[str]
) -> tuple[Solved, list[str]]:
    warnings = read_log(folder)
    notes = [*notes, *judge_warnings(warnings, deck, accepted)]
    if "Job finished" not in log_text(folder):
        raise Crash("ccx stopped before the end of the job")
    buckling_notes = confirm_buckling(deck, program, folder)
    solved = Solved(deck, folder, SolveRecord(warnings, buckling_notes))
    return solved, [*notes, *buckling_notes, *_check_results(solved)]


def check_again(solved: Solved, record: SolveRecord, accepted: Sequence[str]) -> list[str]:
    """Do for stored results all the checks of `solve` that need no solver, and return the same notes."""
    return [
        *check_before(solved.deck),
        *judge_warnings(record.warnings, solved.deck, accepted),
        *record.buckling_notes,
        *_check_results(solved),
    ]


def check_before(deck: Deck) -> list[str]:
    return [*check_deck(deck), *check_supports(deck)]


def check_deck(deck: Deck) -> list[str]:
    """Raise SolveError for a deck that would give wrong numbers. Return notes on what only may be wrong."""
    check_cards(deck)
    ends = {card.step for card in deck.find("ENDSTEP")}
    for card in deck.find("STEP"):
        if card.step not in ends:
            raise SolveError(f"the {card.place} has no *END STEP")
    if not deck.procedures:
        raise SolveError("the deck has no *STEP, so nothing would be computed")
    return [*deck.notes, *surplus_node_notes(deck), *_check_model(deck)]


def _check_model(deck: Deck) -> list[str]:
    if not deck.find("ELEMENT") or any("READ" in card.options for card in deck.find("RESTART")):
        return []  # The mesh is not in the deck.
    try:
        mesh = deck_mesh(deck)
        connections = Connections(mesh)
        return [
            *check_links(mesh, connections),
            *check_loads(mesh, connections),
            *check_steps(deck),
            *skew_moment_notes(mesh),
        ]
    except UNREADABLE:
        # Most likely CalculiX cannot read it either, and then its message names the card.
        return ["the loads and constraints were not checked, because a card could not be read"]


def _check_results(solved: Solved) -> list[str]:
    try:
        moved = _check_fields(solved) if solved.deck.find(*_REQUESTS) else 0.0
    except FrdError as error:
        cause = str(error).replace(str(solved.folder / RESULTS), RESULTS)
        raise Crash(f"ccx left incomplete results: {cause}") from None
    moved = max(moved, _check_tables(solved))
    size = np.ptp(coordinates(solved.deck)[1], axis=0).max() if moved and solved.deck.find("NODE") else 0
    if size and moved > SINGULAR * size:
        raise SolveError(
            f"the model is singular or a mechanism: it is {size:.3g} long and moves by {moved:.3g}. "
            "Check the supports and the units"
        )
    if size and moved > size:
        return [LARGE_DISPLACEMENTS]
    return []


def _check_tables(solved: Solved) -> float:
    """Check that the tables are whole and finite, and return the largest static displacement."""
    moved = 0.0
    for printed in solved.tables:
        table = printed.table
        if not table.finite:
            raise SolveError(f"the table '{table.name}' holds NaN or infinite values")
        if printed is solved.tables[-1] and _lacks_rows(table, solved.deck):
            raise Crash(f"ccx left incomplete results: the table '{table.name}' lacks rows")
        if table.name == "displacements" and solved.deck.procedures.get(printed.step or 0) == "STATIC":
            moved = max(moved, np.abs(table.values[:, :3]).max(initial=0))
    return moved


def _lacks_rows(table: DatTable, deck: Deck) -> bool:
    """The .dat file has no closing line, so only its last table can show that it was cut between two rows."""
    if table.of_elements and table.set:
        counts = np.unique(table.ids, return_counts=True)[1]
        if len(deck.find("ELEMENT")) > 1:  # Some kinds of element are left out, or have other points.
            return False
        members = deck.members(table.set, "ELSET")
        if len(deck.listed(table.set, "ELSET")) > len(members):  # An element is printed as often as listed.
            return len(counts) < len(members)
        return len(counts) < len(members) or len(set(counts)) > 1
    if table.name not in ("displacements", "forces"):
        return False
    missing = set(deck.members(table.set)).difference(table.ids.tolist())
    mesh = deck_mesh(deck)
    return bool(missing) and not missing.isdisjoint(mesh.family_nodes(*mesh.families))


def _check_blocks_are_there(solved: Solved) -> None:
    deck = solved.deck
    present = {(block.name, block.step) for block in solved.frd.blocks}
    if any({"FREQUENCY", "TIMEPOINTS"} & card.options.keys() for card in deck.cards if card.step):
        return  # The deck asks for some increments only.
    for card in deck.find(*_REQUESTS):
        for name in (_BLOCKS.get(field) for row in card.rows for field in row):
            if name and deck.procedures.get(card.step) == "STATIC" and (name, card.step) not in present:
                raise Crash(f"ccx left incomplete results: step {card.step} has no {name}")


def _check_fields(solved: Solved) -> float:
    """Check that the blocks asked for are there and finite, and return the largest static displacement."""
    deck, moved = solved.deck, 0.0
    _check_blocks_are_there(solved)
    for block in solved.frd.blocks:
        if block.name == "ERROR":  # an estimate, which is 0/0 where nothing is stressed
            continue
        last = block.step == len(deck.procedures) and len(solved.frd.blocks) < 10
        values = (solved.read(block) if last else solved.frd.read_block(block)).values
        if not np.isfinite(values).all():
            raise SolveError(f"{block.name} of step {block.step} holds NaN or infinite values")
        if block.name == "DISP" and deck.procedures.get(block.step) == "STATIC":
            moved = max(moved, np.abs(values).max(initial=0))
    return moved
