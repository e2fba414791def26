"""Finds loads that reach a later step, that a procedure removes, or that act only on supports."""

from orchestrator.base.errors import SolveError
from orchestrator.ccx.deck.acting_loads import REMOVED_BY_PROCEDURE, LinesByPlace, acting_by_step, kind_of
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.deck.load_lines import ON_ELEMENTS, ON_NODES, LoadLine


def check_steps(deck: Deck) -> list[str]:
    """Return notes on loads that reach a later step or only a support. Raise SolveError for a lost one."""
    _check_lost_loads(deck)
    carried: dict[str, dict[int, LoadLine]] = {}  # by keyword and step
    on_supports = []
    for step, acting in acting_by_step(deck).items():
        for of_kind in acting.values():
            for line in _from_earlier_steps(of_kind, step):
                if not line.is_zero and line.acts_in(step, deck):
                    carried.setdefault(line.card.keyword, {}).setdefault(step, line)
        if _loads_only_supports(acting):
            on_supports.append(f"in step {step} every *CLOAD acts on a held direction, and strains nothing")
    return [*(_describe(keyword, steps) for keyword, steps in carried.items()), *on_supports[:1]]


def _check_lost_loads(deck: Deck) -> None:
    for procedure in deck.find(*REMOVED_BY_PROCEDURE):
        for card in deck.find(*ON_NODES, *ON_ELEMENTS):
            is_above = card.step == procedure.step and card.line < procedure.line
            if is_above and card.rows and kind_of(card) in REMOVED_BY_PROCEDURE[procedure.keyword]:
                raise SolveError(f"{card.place} is lost: the *{procedure.keyword} below it removes all loads")


def _loads_only_supports(acting: dict[str, LinesByPlace]) -> bool:
    loaded = {place for place, lines in acting["CLOAD"].items() if not all(line.is_zero for line in lines)}
    return bool(loaded) and loaded <= acting["BOUNDARY"].keys()


def _from_earlier_steps(acting: LinesByPlace, step: int) -> list[LoadLine]:
    """What stands before the first step is part of the model, and is meant to stay."""
    distinct = {id(line): line for lines in acting.values() for line in lines}
    return [line for line in distinct.values() if 0 < line.card.step < step]


def _describe(keyword: str, steps: dict[int, LoadLine]) -> str:
    (step, line), *later = steps.items()
    note = f"step {step} also carries the earlier *{keyword} of line {line.card.line}"
    if later:
        note += f", and loads of this kind reach {len(later)} more of the steps"
    if keyword == "BOUNDARY":
        return f"{note}. To remove it, give the step's first *BOUNDARY OP=NEW and repeat the supports"
    return f"{note}. To remove it, give the step's first *{keyword} OP=NEW"
