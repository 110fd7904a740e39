"""A JSON Schema of the config, for editors. It knows the keys and choices; `levyexp validate` knows the rest."""

import inspect
from typing import Any, Literal, get_args, get_origin

from levyexp.component import Parameters, Registry
from levyexp.config import sweep
from levyexp.config.case import Case, Convergence
from levyexp.estimators import ESTIMATORS
from levyexp.models import MODELS
from levyexp.payoffs import PAYOFFS
from levyexp.pricing.greeks.names import NAMED_GREEKS
from levyexp.schemes import SCHEMES

Schema = dict[str, Any]


def config_schema() -> Schema:
    """Nothing is required, since a case may complete what the base leaves open. Any key but a name may be null."""
    estimator, scheme = _named(ESTIMATORS), _named(SCHEMES)
    greek = {"anyOf": [{"enum": list(NAMED_GREEKS)}, {"type": "string", "pattern": r"^model\..+"}]}
    targets = {"type": "object", "propertyNames": greek, "additionalProperties": {"type": ["number", "string", "null"]}}
    sections = {
        "model": _named(MODELS),
        "payoff": _named(PAYOFFS),
        "scheme": {"anyOf": [scheme, {"type": "array", "items": scheme, "minItems": 1}]},
        "greeks": {"anyOf": [greek, {"type": "array", "items": {"anyOf": [greek, targets]}}, targets]},
        "estimators": {"anyOf": [estimator, {"type": "array", "items": estimator}]},
        "convergence": {"anyOf": [{"type": "boolean"}, _mapping(_properties(Convergence))]},
    }
    definitions = {key: _or_null(schema | sections.get(key, {})) for key, schema in _properties(Case).items()}
    definitions["sweep"] = _or_null(_sweep())
    case = {key: {"$ref": f"#/definitions/{key}"} for key in definitions}
    own = {
        "$schema": {"type": "string"},
        "title": {"type": ["string", "null"], "description": "Shown in the summary and on the figure."},
        "cases": {
            "type": ["object", "null"],
            "description": "A mapping from each case's name to its overrides.",
            "additionalProperties": _mapping(case) | {"type": ["object", "null"]},
        },
    }
    header = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "levyexp config",
        "definitions": definitions,
    }
    return header | _mapping(own | case) | {"patternProperties": {"^x-": {}}}


def _sweep() -> Schema:
    value = {"type": ["number", "string"]}
    values = [value, {"type": "null"}, {"type": "array", "items": value, "minItems": 1}]
    return {
        "description": sweep.DESCRIPTION,
        "type": ["object", "boolean"],
        "patternProperties": {
            r"^(model|payoff)\..+": {"anyOf": [*values, _range()]},
            "^(model|payoff)$": {"type": ["object", "null"]},
        },
        "additionalProperties": False,
    }


def _range() -> Schema:
    """Its ends have no default, so they cannot be null."""
    ends = {end: {"type": ["number", "string"]} for end in ("from", "to")}
    return _mapping(_properties(sweep.Range) | ends) | {"required": list(ends)}


def _or_null(schema: Schema) -> Schema:
    """The same schema, which also allows null: a key that is null goes back to its default."""
    for keyword, null in (("anyOf", {"type": "null"}), ("enum", None), ("type", "null")):
        if keyword in schema:
            allowed = schema[keyword] if isinstance(schema[keyword], list) else [schema[keyword]]
            schema = schema | {keyword: allowed if null in allowed else [*allowed, null]}
    return schema


def _mapping(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _named(registry: Registry[Any]) -> Schema:
    """A bare name, or a mapping whose keys depend on its name."""
    names = {"enum": [component.name for component in registry]}
    variants = [
        {
            "if": {"properties": {"name": {"const": component.name}}, "required": ["name"]},
            "then": _mapping(
                {"name": {"description": inspect.cleandoc(component.__doc__ or "")}} | _properties(component)
            ),
        }
        for component in registry
    ]
    return {"anyOf": [names, {"type": "object", "properties": {"name": names}, "allOf": variants}]}


def _properties(owner: type[Parameters]) -> Schema:
    properties = {}
    for name, field in owner.model_fields.items():
        schema: Schema = {"description": " ".join((field.description or "").split())}
        if isinstance(field.default, bool | int | float | str):
            schema["default"] = field.default
        if field.annotation is bool:
            schema["type"] = "boolean"
        elif field.annotation in (int, float):
            schema["type"] = ["number", "string"]  # such as 90/365
        elif choices := _choices(field.annotation):
            schema["enum"] = choices
        properties[name] = _or_null(schema)
    return properties


def _choices(annotation: Any) -> list[Any]:
    parts = (
        [annotation] if get_origin(annotation) is Literal else [p for p in get_args(annotation) if p is not type(None)]
    )
    return (
        [choice for part in parts for choice in get_args(part)] if all(get_origin(p) is Literal for p in parts) else []
    )
