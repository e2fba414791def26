"""`holebeam frd`: list the results in a .frd file, or extract one."""

import csv
import sys
from pathlib import Path
from typing import Annotated

import typer

from orchestrator.base.errors import InputError
from surrogates.support.messages import counted

_ROWS_AT_ONCE = 10_000


def frd(
    file: Annotated[Path, typer.Argument(help="A result file written by CalculiX.", show_default=False)],
    field: Annotated[str | None, typer.Option(help="The field to extract, such as STRESS or DISP.")] = None,
    step: Annotated[int | None, typer.Option(help="The step; the last by default.")] = None,
    increment: Annotated[
        int | None,
        typer.Option("--increment", "--mode", help="The increment or mode in the step; the last by default."),
    ] = None,
    block: Annotated[int | None, typer.Option(help="Extract the block with this number in the list.")] = None,
    unfinished: Annotated[
        bool, typer.Option("--unfinished", help="Accept a file that lacks its closing line.")
    ] = False,
) -> None:
    """List the results in a .frd file, or print one field as CSV."""
    import numpy as np

    from orchestrator.ccx.frd.file import FrdFile

    if block is not None and (field, step, increment) != (None, None, None):
        raise InputError("--block chooses a block on its own. Leave out --field, --step and --increment.")
    if field is None and (step, increment) != (None, None):
        raise InputError("--step and --increment need --field.")
    results = FrdFile(file, unfinished=unfinished)
    out = csv.writer(sys.stdout, lineterminator="\n")
    if block is not None:
        if not 1 <= block <= len(results.blocks):
            raise InputError(f"{file}: there is no block {block}; the file holds {len(results.blocks)}.")
        chosen = results.blocks[block - 1]
    elif field is not None:
        names = {each.name.upper(): each.name for each in results.blocks}
        chosen = results.find(names.get(field.upper(), field), step, increment)
    else:
        out.writerow(["block", "field", "step", "increment", "value", "nodes", "components"])
        for number, each in enumerate(results.blocks, start=1):
            components = " ".join(each.components)
            out.writerow(
                [number, each.name, each.step, each.increment, each.value, each.node_count, components]
            )
        return
    result = results.read_block(chosen)
    out.writerow(["node", *result.components])
    for start in range(0, len(result.nodes), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        rows = zip(result.nodes[part].tolist(), result.values[part].tolist(), strict=True)
        out.writerows([node, *values] for node, values in rows)
    if bad := np.count_nonzero(~np.isfinite(result.values)):
        typer.echo(
            f"Warning: {counted(int(bad), 'value')} of {chosen.name} {'is' if bad == 1 else 'are'} nan "
            f"or inf.",
            err=True,
        )
