"""How a study comes to its cases: all at once, where a surrogate is least sure, or by a search."""

from orchestrator.pipeline.strategies.adaptive import Adaptive
from orchestrator.pipeline.strategies.find import Find
from orchestrator.pipeline.strategies.grid import Grid
from orchestrator.study.study import Study

__all__ = ["Grid", "choose_strategy"]


def choose_strategy(study: Study) -> Grid:
    if study.file.adaptive:
        return Adaptive(study)
    if study.file.find:
        return Find(study)
    return Grid(study)
