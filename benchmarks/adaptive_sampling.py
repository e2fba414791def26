"""Errors of the surrogates on the round-hole study: adaptive sampling beside Sobol's, and the formula search.

    python benchmarks/adaptive_sampling.py [--seeds 4] [--only sampling|accuracy] [--work DIR]

Prints the figures of docs/fit/fitting.md. With --work the solves are kept, and a second run reuses them.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import orchestrator
import surrogates

STUDY = Path(__file__).parents[1] / "runs" / "round-holes" / "study.toml"
INPUTS = ["depth", "hole_ratio", "offset_ratio", "moment_ratio"]
FIRST, BUDGETS = 32, (64, 96, 128)
ADAPTIVE = f"""
[[fit]]
name = "gp"
target = "strength"
inputs = {INPUTS}
gp = true

[adaptive]
fit = "gp"
budget = {BUDGETS[-1]}
batch = 16
"""


def solve(folder: Path, method: str, samples: int, seed: int, extra: str = "") -> pd.DataFrame:
    """Run the example's parameters under another design. Rows come in the order they were sampled."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.toml").write_text(
        STUDY.read_text().partition("[design]")[0]
        + f'[design]\nmethod = "{method}"\nsamples = {samples}\nseed = {seed}\n'
        + '[derived]\nstrength = "= 1000 * V_pfm_kN / (width * (depth - hole_diameter))"\n'
        + extra
    )
    return orchestrator.run(folder / "study.toml", solver="builtin", jobs=1, report=False)


def fit(cases: pd.DataFrame, **method: object) -> surrogates.Fit:
    return surrogates.fit(cases, {"target": "strength", "inputs": INPUTS, **method})


def errors(model: surrogates.Fit, fresh: pd.DataFrame) -> tuple[float, float]:
    """Return the RMS and the worst error in per cent."""
    percent = 100 * (model.predict(fresh)["predicted"] / fresh["strength"] - 1).to_numpy()
    return float(np.sqrt(np.mean(percent**2))), float(np.abs(percent).max())


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def accuracy(sobol: dict[int, pd.DataFrame], fresh: dict[int, pd.DataFrame]) -> None:
    row("Seed", "Process: RMS", "worst", "in the 95 % interval", "Formula of 8: RMS", "worst")
    row(*["---"] * 6)
    for seed in sobol:
        process, formula = fit(sobol[seed], gp=True), fit(sobol[seed], search=True, terms=8)
        held = 100 * fresh[seed]["strength"].between(*process.interval(fresh[seed])).mean()
        figures = [*errors(process, fresh[seed]), held, *errors(formula, fresh[seed])]
        row(seed, *(f"{each:.{places}f} %" for each, places in zip(figures, (2, 1, 1, 2, 1), strict=True)))


def sampling(work: Path, sobol: dict[int, pd.DataFrame], fresh: dict[int, pd.DataFrame]) -> None:
    seeds = list(sobol)
    adaptive = {seed: solve(work / f"adaptive-{seed}", "sobol", FIRST, seed, ADAPTIVE) for seed in seeds}
    pooled = pd.concat(fresh.values(), ignore_index=True)
    row("Cases", "Sobol: worst", "Adaptive: worst", "Sobol: RMS", "Adaptive: RMS", "Adaptive wins on worst")
    row(*["---"] * 6)
    for budget in BUDGETS:
        plain, adapted = (
            np.array([errors(fit(design[seed][:budget], gp=True), pooled) for seed in seeds])
            for design in (sobol, adaptive)
        )
        worst = [
            f"{np.median(x):.1f} % ({x.min():.1f} to {x.max():.1f})" for x in (plain[:, 1], adapted[:, 1])
        ]
        rms = [f"{np.median(x):.2f} %" for x in (plain[:, 0], adapted[:, 0])]
        row(budget, *worst, *rms, f"{(adapted[:, 1] < plain[:, 1]).sum()} of {len(seeds)} seeds")


def measure(work: Path, seeds: range, only: str | None) -> None:
    sobol = {seed: solve(work / f"sobol-{seed}", "sobol", BUDGETS[-1], seed) for seed in seeds}
    fresh = {seed: solve(work / f"fresh-{seed}", "lhs", 128, 100 + seed) for seed in seeds}
    if only != "accuracy":
        sampling(work, sobol, fresh)
        print()
    if only != "sampling":
        accuracy(sobol, fresh)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--only", choices=["sampling", "accuracy"])
    parser.add_argument("--work", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(arguments.work or Path(scratch), range(1, arguments.seeds + 1), arguments.only)
