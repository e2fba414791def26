"""Gives the model's choices their usual spelling, wherever a study names one: "Both" becomes "both"."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from orchestrator.study.file.schema import StudyFile, is_expression
from surrogates.support.spelling import usual_spelling

Choices = Mapping[str, Collection[str]]  # the words that each parameter takes

_NAME, _WORD, _COMPARED = r"\b(?P<name>\w+)\b", r"""["'](?P<word>[^"']*)["']""", r"\s*[=!]=\s*"
_COMPARISONS = (re.compile(_NAME + _COMPARED + _WORD), re.compile(_WORD + _COMPARED + _NAME))


def respell_file(file: StudyFile, choices: Choices) -> StudyFile:
    """Respell the parameters, and each expression that compares one with a word."""
    file = file.model_copy(deep=True)
    file.parameters = {name: _entry(name, entry, choices) for name, entry in file.parameters.items()}
    file.derived = {name: _expression(text, choices) for name, text in file.derived.items()}
    file.design.where = [_expression(text, choices) for text in file.design.where]
    if find := file.find:
        find.where = [_expression(text, choices) for text in find.where]
        find.min, find.max = (_entry("", end, choices) for end in (find.min, find.max))
    for chart in file.chart:
        if chart.where:  # A key that is set counts as given.
            chart.where = [_expression(text, choices) for text in chart.where]
    return file


def respell_table(frame: pd.DataFrame, choices: Choices) -> pd.DataFrame:
    frame = frame.copy()
    for name in choices.keys() & set(frame):
        usual = {cell: usual_spelling(cell, choices[name]) for cell in frame[name].dropna().unique()}
        frame[name] = frame[name].map(usual)
    return frame


def _entry(name: str, entry: Any, choices: Choices) -> Any:
    if is_expression(entry):
        return _expression(entry, choices)
    if isinstance(entry, list):
        return [usual_spelling(level, choices.get(name, ())) for level in entry]
    return usual_spelling(entry, choices.get(name, ()))


def _expression(text: str, choices: Choices) -> str:
    for comparison in _COMPARISONS:
        for found in reversed(list(comparison.finditer(text))):
            word = usual_spelling(found["word"], choices.get(found["name"], ()))
            text = text[: found.start("word")] + word + text[found.end("word") :]
    return text
