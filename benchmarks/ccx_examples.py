"""Runs CalculiX's own example decks as templates, and compares the outputs with what plain ccx wrote.

    python benchmarks/ccx_examples.py [NAME ...] [--cache FOLDER] [--work FOLDER]

The decks are those of Debian's calculix-ccx-test that plain ccx solves within two seconds of CPU time.
A NAME may have wildcards. Each deck is rendered, checked, solved and read by the job that `holebeam run`
gives to a worker. The outputs are chosen, and the plain results are read, by ccx_results.py, which shares
no code with holebeam. It prints a line for each deck that does not simply agree, and then the counts.
The exit status is 1 if a value differs for no known reason.
"""

import argparse
import gzip
import math
import os
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from ccx_results import Written, plain_deck, written_values

from orchestrator.base.errors import HolebeamError
from orchestrator.ccx.deck.source import Source
from orchestrator.ccx.output_spec import Output
from orchestrator.ccx.run import ccx_version, require_ccx
from orchestrator.models.template.calculix import DeckJob

EXAMPLES = Path("/usr/share/doc/calculix-ccx-test/examples/test")
CPU_SECONDS = 2
TOLERANCE = 2e-5  # The files have six digits.
LOADS = ("*CLOAD", "*DLOAD", "*DSLOAD", "*CFLUX", "*DFLUX")

# A deck counts under the first of these that one of its outputs has.
DIFFERS = "DIFFERS"
DECK_REFUSED = "deck refused"
OUTPUT_REFUSED = "output refused"
CORRECTED = "corrected"
AGREES = "agrees"
NOTHING = "runs, writes no result"
VERDICTS = (DIFFERS, DECK_REFUSED, OUTPUT_REFUSED, CORRECTED, AGREES, NOTHING)


class Finding(NamedTuple):
    verdict: str
    detail: str = ""


def unpacked(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def limit_cpu() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def plain_ccx_solves(example: Path, folder: Path) -> bool:
    """Run plain ccx in the folder, unless it holds an earlier run."""
    status, log = folder / "exit", folder / "job.log"
    if not status.exists():
        folder.mkdir(parents=True, exist_ok=True)
        deck = unpacked(example)
        (folder / "job.inp").write_bytes(deck)
        for other in EXAMPLES.glob("*.frd.gz"):  # the global model of a submodel
            if other.stem.encode() in deck:
                (folder / other.stem).write_bytes(unpacked(other))
        with log.open("wb") as file:
            code = subprocess.call(
                [require_ccx(), "job"],
                cwd=folder,
                env=os.environ | {"OMP_NUM_THREADS": "1"},
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                preexec_fn=limit_cpu,
            )
        status.write_text(str(code))
    printed = log.read_bytes()
    return status.read_text() == "0" and b"Job finished" in printed and b"*ERROR" not in printed


def correction(written: Written, value: float, deck: str) -> str | None:
    """Name the reason for which holebeam is meant to give another value than the file holds."""
    name = written.keys.get("table") or written.keys["field"]
    if "TYPE=CAX" in deck and math.isclose(value, 180 * written.value, rel_tol=TOLERANCE):
        return "whole ring, not a sector of 2 degrees"
    if written.amplitude is not None and math.isclose(abs(value), written.amplitude, rel_tol=TOLERANCE):
        return "amplitude, not the real part"
    if name == "buckling factors" and 0 < value < written.value:
        return "a lower buckling factor (not checked here)"
    if name in ("forces", "total force", "FORC") and any(load in deck for load in LOADS):
        return "reaction without the applied loads (not checked here)"
    return None


def compare(written: Written, value: float | None, message: str, deck: str) -> Finding:
    asked = ", ".join(f"{key}={each}" for key, each in written.keys.items())
    if value is None:
        return Finding(OUTPUT_REFUSED, f"{asked}: {message}")
    if math.isclose(value, written.value, rel_tol=TOLERANCE):
        return Finding(AGREES)
    both = f"{asked}: {value:.7g} where ccx wrote {written.value:.7g}"
    if reason := correction(written, value, deck):
        return Finding(CORRECTED, f"{reason}: {both}")
    return Finding(DIFFERS, f"{both}. {message}")


def run_as_template(plain: Path, folder: Path, version: str) -> list[Finding]:
    values = written_values(plain)
    try:
        deck = Source(plain / "job.inp").render({})[0]
        job = DeckJob(deck, [(Output(**each.keys), {}) for each in values])
        answers = job(folder, lambda stage: None).answers
    except HolebeamError as error:
        return [Finding(DECK_REFUSED, str(error))]
    text = plain_deck(plain)
    findings = [compare(each, *answer, text) for each, answer in zip(values, answers, strict=True)]
    return findings or [Finding(NOTHING)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=["*"], metavar="NAME", help="only these decks")
    parser.add_argument("--cache", type=Path, help="keep the runs of plain ccx here, and use them again")
    parser.add_argument("--work", type=Path, help="keep holebeam's runs here, and use them again")
    options = parser.parse_args()
    examples = {path.name.partition(".inp")[0]: path for path in sorted(EXAMPLES.glob("*.inp*"))}
    names = [name for name in examples if any(fnmatch(name, pattern) for pattern in options.names)]
    if not names:
        sys.exit(f"There is no such deck in {EXAMPLES}. Debian has them in calculix-ccx-test.")
    version = ccx_version(require_ccx())
    decks: Counter[str] = Counter()
    outputs: Counter[str] = Counter()
    for name in names:
        with tempfile.TemporaryDirectory() as scratch:
            plain = (options.cache or Path(scratch, "plain")) / name
            if not plain_ccx_solves(examples[name], plain):
                continue
            findings = run_as_template(plain, (options.work or Path(scratch, "work")) / name, version)
        for verdict, detail in findings:
            if verdict != AGREES:
                print(f"{name}: {verdict}: {detail}", flush=True)
        outputs.update(each.verdict for each in findings if each.verdict not in (DECK_REFUSED, NOTHING))
        decks[min((each.verdict for each in findings), key=VERDICTS.index)] += 1
    print(f"\nPlain ccx {version} solves {decks.total()} of {len(names)} decks within {CPU_SECONDS} s.")
    print(f"{'':24}{'decks':>6}{'outputs':>9}")
    for verdict in VERDICTS:
        print(f"{verdict:24}{decks[verdict]:6}{outputs[verdict]:9}")
    sys.exit(1 if decks[DIFFERS] else 0)


if __name__ == "__main__":
    main()
