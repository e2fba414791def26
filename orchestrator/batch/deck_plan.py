"""Checks the cases of a template study, and groups those that give the template the same values."""

import re
from typing import Any

from orchestrator.base.digests import digest
from orchestrator.base.errors import InvalidCase
from orchestrator.beams.inputs import is_blank
from orchestrator.study.study import Study

_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*\d,\d+([eE][-+]?\d+)?")


def variables_key(study: Study, values: dict[str, Any]) -> str:
    """Return a digest of what the template reads of a case, or raise InvalidCase."""
    source = study.own.source
    assert source
    for name, value in values.items():
        if name not in source.names and name not in study.own.placing:
            continue
        if is_blank(value) and (value != "" or name not in study.file.parameters):
            raise InvalidCase(f"{name} has no value")
        if isinstance(value, str) and (not value.isprintable() or value.lstrip().startswith("*")):
            raise InvalidCase(f"{name} is {value!r:.40}, which would start a new line or card in the deck")
        if isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value.strip()):
            raise InvalidCase(f"{name} is the text {value!r}, which CalculiX would read as two numbers")
    return digest(sorted(each for each in values.items() if source.computed_names or each[0] in source.names))
