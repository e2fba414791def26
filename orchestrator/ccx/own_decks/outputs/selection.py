"""Finds the block or table, and the rows, that an output means. Where that is in doubt, it is an error."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from orchestrator.base.arrays import Integers
from orchestrator.base.errors import SolveError, suggestion
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.mesh import deck_mesh
from orchestrator.ccx.frd.file import Block
from orchestrator.ccx.output_spec import Output
from orchestrator.ccx.own_decks.dat_steps import Printed
from orchestrator.ccx.own_decks.dat_tables import DatTable
from orchestrator.ccx.own_decks.solved import Solved

_NEEDS_MODE = "step {} holds eigenmodes. Say which with a key such as mode = 1"
_NEEDS_FREQUENCY = "step {} holds several frequencies. Say which with increment"
_NEEDS_DIAMETER = "step {} holds several nodal diameters. Say which with nodal_diameter"


def step_of(deck: Deck, output: Output) -> int:
    if (output.step or 1) > len(deck.procedures):
        raise SolveError(f"there is no step {output.step}; the deck has {len(deck.procedures)}")
    return output.step or len(deck.procedures)


def find_block(solved: Solved, output: Output) -> Block:
    names = {block.name.upper(): block.name for block in solved.frd.blocks}
    name = names.get((output.field or "").upper(), output.field or "")
    step = step_of(solved.deck, output)
    _check_diameter([block.nodal_diameter for block in solved.frd.blocks if block.step == step], output, step)
    instant = output.increment if output.mode is None else output.mode
    block = solved.frd.find(name, step, instant, output.nodal_diameter)
    if block.mode is not None and output.mode is None:
        raise SolveError(_NEEDS_MODE.format(step))
    if block.mode is None and output.mode is not None:
        raise SolveError(f"step {step} has no modes")
    if solved.deck.procedures[step] == "STEADYSTATEDYNAMICS" and output.increment is None:
        raise SolveError(_NEEDS_FREQUENCY.format(step))
    return block


def _check_diameter(diameters: list[int | None], output: Output, step: int | None) -> None:
    if len(set(diameters)) > 1 and output.nodal_diameter is None:
        raise SolveError(_NEEDS_DIAMETER.format(step))


def wanted_ids(deck: Deck, output: Output, kind: str) -> Integers | None:
    """Return the nodes or elements that the output is restricted to."""
    if single := output.node or output.element:
        return np.array([single])
    if output.set is None:
        return None
    name, known = _plain(output.set), deck.set_names(kind)
    if name not in known:
        cure = suggestion(name, known).rstrip(".") if known else "Define it"
        raise SolveError(f"the deck has no *{kind} named {name}. {cure}")
    if not (members := deck.members(name, kind)):
        raise SolveError(f"the set {name} is empty")
    return np.array(members)


def _plain(name: str) -> str:
    """Blanks and letter case do not count in a name."""
    return "".join(name.split()).upper()


def rows_of(ids: Integers, wanted: Integers, what: str) -> Integers:
    if len(missing := wanted[~np.isin(wanted, ids)]):
        raise SolveError(
            f"the results lack {what} {missing[0]}. CalculiX renumbers the nodes of plane, shell and beam "
            "elements, so give a point with at. For plane elements, *NODE FILE, OUTPUT=2D keeps the numbers. "
            "With an NSET, *NODE FILE writes only its nodes that are in elements"
        )
    order = np.argsort(ids)
    return order[np.searchsorted(ids, wanted, sorter=order)]


def find_table(solved: Solved, output: Output) -> tuple[DatTable, Integers]:
    """Return the table, and the indices of the rows that the output means."""
    in_step = _in_step(_named(solved.tables, output.table or ""), solved.deck, output)
    if in_step[0].table.time is None:
        table, wanted = _rows_of_modes(in_step, output)
        what = "mode"
    else:
        tables = _of_part(_at_instant(in_step, output), output)
        table, wanted = _of_set(tables, solved.deck, output)
        what = "element" if table.of_elements else "node"
    if table.name == "statistics":
        _check_section(table, solved.deck, in_step[0].step or 0)
    if _asks_by_position(table, output):
        table = table.by_position()
    if wanted is not None and len(missing := wanted[~np.isin(wanted, table.ids)]):
        raise SolveError(f"the table '{table.name}' has no {what} {missing[0]}")
    if not len(table.ids):
        raise SolveError(f"the table '{table.name}' has no rows")
    if wanted is None:
        return table, np.arange(len(table.ids))
    return table, np.flatnonzero(np.isin(table.ids, wanted))


def _named(printed: list[Printed], name: str) -> list[Printed]:
    if named := [each for each in printed if _plain(each.table.name) == _plain(name)]:
        return named
    name = " ".join(name.lower().split())
    known = {each.table.name for each in printed}
    advice = suggestion(name, known).rstrip(".") if known else "Add *NODE PRINT or *EL PRINT to the step"
    raise SolveError(f"the .dat file has no table '{name}'. {advice}")


def _in_step(named: list[Printed], deck: Deck, output: Output) -> list[Printed]:
    """The default is the deck's last step; for a list of modes, the last step that prints one."""
    last = named[-1]
    step = last.step if last.table.time is None and not output.step else step_of(deck, output)
    if any(each.step is None for each in named):
        raise SolveError(f"the .dat file does not tell which step printed '{last.table.name}'. Use a field")
    in_step = [each for each in named if each.step == step]
    if not in_step:
        steps = _listed(each.step for each in named)
        raise SolveError(f"step {step} prints no '{last.table.name}'; only step {steps} does")
    if found := [each for each in in_step if output.nodal_diameter in (None, each.nodal_diameter)]:
        return found
    known = _listed(each.nodal_diameter for each in in_step) or "none"
    raise SolveError(f"'{last.table.name}' has no nodal diameter {output.nodal_diameter}; it has {known}")


def _rows_of_modes(in_step: list[Printed], output: Output) -> tuple[DatTable, Integers | None]:
    """The lists of several nodal diameters become one table, so that `reduce` can choose among them."""
    table = in_step[0].table
    if output.set or output.node or output.element or output.increment or output.part:
        raise SolveError(f"the rows of '{table.name}' are modes. Choose one with mode")
    if len({each.nodal_diameter for each in in_step}) > 1:
        if output.reduce is None:
            raise SolveError(_NEEDS_DIAMETER.format(in_step[0].step) + ', or add reduce = "min"')
        table = replace(table, nodal_diameter=None, text="\n".join(each.table.text for each in in_step))
    else:
        table = _only_table([each.table for each in in_step])
    return table, None if output.mode is None else np.array([output.mode])


def _at_instant(in_step: list[Printed], output: Output) -> list[Printed]:
    last = in_step[-1]
    _check_diameter([each.nodal_diameter for each in in_step], output, last.step)
    if output.mode is not None:
        found = [each for each in in_step if each.mode == output.mode]
    elif last.mode is not None:
        raise SolveError(_NEEDS_MODE.format(last.step))
    elif output.increment:
        found = [each for each in in_step if each.increment == output.increment]
    elif last.part and last.increment != 1:
        raise SolveError(_NEEDS_FREQUENCY.format(last.step))
    else:
        instant = (last.increment, last.table.time)
        found = [each for each in in_step if (each.increment, each.table.time) == instant]
    if not found:
        asked = f"increment {output.increment}" if output.mode is None else f"mode {output.mode}"
        raise SolveError(f"step {last.step} prints no '{last.table.name}' for {asked}")
    return found


def _of_part(at_instant: list[Printed], output: Output) -> list[DatTable]:
    if tables := [each.table for each in at_instant if each.part == output.part]:
        return tables
    name = at_instant[0].table.name
    if output.part:
        raise SolveError(f"the values of '{name}' are not complex. Leave out part")
    advice = 'Add part = "real" or "imaginary", or use a field for the amplitude'
    raise SolveError(f"the values of '{name}' are complex. {advice}")


def _of_set(tables: list[DatTable], deck: Deck, output: Output) -> tuple[DatTable, Integers | None]:
    """Prefer the table printed for the set itself to the rows of a larger one."""
    first = tables[0]
    _check_kind_of_rows(first, output)
    if output.set:
        if own := [table for table in tables if _is_printed_for(table, output.set)]:
            return _only_table(own), None
        if len(first.ids) and not first.ids.any():  # A total has no rows to choose from.
            raise SolveError(f"'{first.name}' is printed only for {_sets(tables) or 'the whole model'}")
    wanted = wanted_ids(deck, output, "ELSET" if first.of_elements else "NSET")
    if wanted is not None:
        best = max(tables, key=lambda table: int(np.isin(wanted, table.ids).sum()))
        tables = [table for table in tables if table.set == best.set]
    return _only_table(tables), wanted


def _check_kind_of_rows(table: DatTable, output: Output) -> None:
    if output.node and table.of_elements:
        raise SolveError(f"the rows of '{table.name}' are not nodes")
    if output.element and not table.of_elements:
        raise SolveError(f"the rows of '{table.name}' are not elements")


def _is_printed_for(table: DatTable, name: str) -> bool:
    """A contact pair goes by "SLAVE,MASTER", or by either of the two."""
    printed_for = _plain(table.set)
    return _plain(name) in (printed_for, *printed_for.split(","))


def _only_table(tables: list[DatTable]) -> DatTable:
    name = tables[0].name
    if len({table.set for table in tables}) > 1:
        raise SolveError(f"'{name}' is printed for the sets {_sets(tables)}. Say which with set")
    if len({table.text.strip() for table in tables}) > 1:
        raise SolveError(f"'{name}' is printed more than once for this instant, with different values")
    return tables[0]


def _asks_by_position(table: DatTable, output: Output) -> bool:
    wanted = (output.component or "").upper()
    if table.name == "statistics" and wanted == "MAGNITUDE":  # of the force
        return True
    return wanted.isdecimal() and wanted not in table.components


def _check_section(table: DatTable, deck: Deck, step: int) -> None:
    """Refuse the two cases in which *SECTION PRINT of CalculiX 2.20 gives wrong forces."""
    if "," in table.set:  # A contact pair adds up its springs, not stresses.
        return
    for kind in (card.kind for card in deck_mesh(deck).element_cards):
        if re.fullmatch(r"(CPS|CPE|CAX)(4|8R)", kind):
            raise SolveError(
                f"*SECTION PRINT covers only half the face of a {kind} element. Use {kind[:3]}6 or "
                f"{kind[:3]}8 elements, or the integral of a stress along a path"
            )
    requests = [card for card in deck.find("ELFILE", "ELEMENTOUTPUT") if card.step <= step]
    is_local = any(card.options.get("GLOBAL") == "NO" for card in requests)
    if is_local and deck.find("ORIENTATION", "SHELLSECTION", "MEMBRANESECTION", "BEAMSECTION"):
        raise SolveError(
            "*SECTION PRINT takes local stresses for global ones if *EL FILE has GLOBAL=NO. Remove GLOBAL=NO"
        )


def _sets(tables: list[DatTable]) -> str:
    return ", ".join(sorted({table.set for table in tables}))


def _listed(numbers: Iterable[int | None]) -> str:
    return ", ".join(map(str, sorted({number for number in numbers if number is not None})))
