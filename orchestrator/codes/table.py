"""The closed-form criteria of each beam model, by the name that a study file gives them."""

from orchestrator.codes.beam_theory import rule as beam_theory
from orchestrator.codes.glulam import din_na, enbr, onorm
from orchestrator.codes.joists import finnjoist, forestia, hermelin, swelite
from orchestrator.codes.notch import rules as notch_rules
from orchestrator.codes.rule import Rule

RULES: dict[str, dict[str, Rule]] = {
    "glulam": {
        "beam_theory": beam_theory.RULE,
        "din_na": din_na.RULE,
        "onorm": onorm.RULE,
        "enbr": enbr.RULE,
    },
    "notch": notch_rules.RULES,
    "ijoist": {
        "hermelin": hermelin.RULE,
        "swelite": swelite.RULE,
        "forestia": forestia.RULE,
        "finnjoist": finnjoist.RULE,
    },
}

# These aim at the 5 % fractile, and all other methods at the mean.
CHARACTERISTIC = {name for rules in RULES.values() for name, rule in rules.items() if rule.characteristic}
