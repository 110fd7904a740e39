"""Pydantic's findings as short messages: file, line, key and fix."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from levyexp.config.tree import Tree, locate
from levyexp.errors import BadKeyError
from levyexp.text.spelling import shown

_MOST_SHOWN = 5
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def explain(error: ValidationError, tree: Tree, source: str, case: str | None, point: str = "") -> str:
    lines = []
    for finding in error.errors()[:_MOST_SHOWN]:
        cause = finding.get("ctx", {}).get("error")
        path = (*finding["loc"], *(cause.path if isinstance(cause, BadKeyError) else ()))
        key = ".".join(str(step)[:60] for step in path if not isinstance(step, int))
        where = [locate(tree, path, source), f"case {shown(case)}" if case else "", point, key]
        lines.append(": ".join([*filter(None, where), str(cause) if cause else _reason(finding)]))
    return "\n".join(lines)


def _reason(finding: Mapping[str, Any]) -> str:
    context, given = finding.get("ctx", {}), shown(finding["input"])
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"must be {words} {context[bound]:g}, not {given}"
    match finding["type"]:
        case "missing":
            return "is missing: add it"
        case "literal_error":
            return f"must be {context['expected']}, not {given}"
        case "model_type" | "dict_type":
            return f"expected a mapping of keys and values, not {given}"
        case "bool_parsing" | "bool_type":
            return f"must be true or false, not {given}"
        case "too_long":
            return f"has more than the limit of {context['max_length']} entries"
    return f"{finding['msg'][0].lower()}{finding['msg'][1:]}, not {given}"
