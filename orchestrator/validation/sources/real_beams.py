"""Every method against tests of unreinforced beams, with the presets' constants as they are."""

from dataclasses import replace
from pathlib import Path

from orchestrator.models.beam.methods import methods_of
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Findings, read_frame
from orchestrator.validation.ratios import by_series, methods_for, with_class_strength
from orchestrator.validation.sources import danielsson, hermelin
from orchestrator.validation.specimens import Specimens, cautions
from surrogates.support.messages import counted

TRANSCRIBED = "model-transcribed"


def round_hole_tests() -> Specimens:
    frame = read_frame("round_hole_tests.csv")
    return Specimens(frame, "glulam", ["crack_kN", "ultimate_kN"], {"material": danielsson.PRESET})


def round_holes(bench: Bench) -> Findings:
    tests = with_class_strength(round_hole_tests())
    methods = methods_for(tests)
    results = tests.run(bench, "round-holes", methods)
    ratios = [
        by_series(f"Round holes, {timber} ({TRANSCRIBED})", replace(tests, frame=rows), results, methods)
        for timber, rows in tests.frame.groupby("timber", sort=False)
    ]
    return Findings(ratios=ratios, remarks=[f"Round holes: {credit}." for credit in tests.credits])


def serrano(bench: Bench) -> Findings:
    frame = read_frame("hermelin_beams.csv").rename(columns={"beam": "series"})
    tests = Specimens(frame, "ijoist", ["test_kN"], {"material": hermelin.PRESET})
    methods = methods_for(tests)
    results = tests.run(bench, "serrano", methods)
    kinds = (frame["hole_length"] == 2 * frame["corner_radius"]).map({True: "round", False: "rectangular"})
    ratios = [
        by_series(f"I-joists, {kind} holes (Serrano)", replace(tests, frame=rows), results, methods)
        for kind, rows in frame.groupby(kinds, sort=False)
    ]
    remark = (
        "Each of Serrano's values is the mean failure load of seven joists, and counts here as one test. "
        "swelite, forestia and finnjoist need the maker's V_k, which the thesis does not give."
    )
    return Findings(ratios=ratios, remarks=[remark])


def own_tests(bench: Bench, given: Specimens) -> Findings:
    tests = with_class_strength(given)
    methods = methods_for(tests)
    results = tests.run(bench, "own-tests", methods)
    title = Path(tests.origin or "").name
    used = ", ".join(f"{name} = {value}" for name, value in tests.parameters.items())
    remarks = [f"{title}: {credit}" for credit in tests.credits]
    if used:
        remarks.append(f"{title}: computed with {used}.")
    remarks += [f"{title}: {caution}" for caution in cautions(tests, bench.last, methods)]
    if any(methods_of(tests.model)[name].statistic == "characteristic" for name in methods):
        remarks.append("The rules of codes and makers come from secondary sources.")
    if noted := tests.series()[(results["status"] == "ok") & (results["message"] != "")].nunique():
        remarks.append(
            f"{title}: {counted(noted, 'series has', 'series have')} notes, such as broken limits. Read "
            f"them in ratios.csv."
        )
    return Findings(ratios=[by_series(title, tests, results, methods)], remarks=remarks)
