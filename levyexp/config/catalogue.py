"""What a config can name, read off the classes themselves; and docs/reference.md, which is written from that."""

import inspect
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import ValidationError

from levyexp.component import C, Component, Parameters, Registry
from levyexp.config.case import Case, Convergence
from levyexp.config.yaml_reader import read_yaml
from levyexp.estimators import ESTIMATORS
from levyexp.models import MODELS
from levyexp.models.base import LevyModel
from levyexp.payoffs import PAYOFFS
from levyexp.payoffs.base import Payoff
from levyexp.schemes import SCHEMES, Auto
from levyexp.schemes.choice import refusal_of
from levyexp.schemes.problem import Problem

SECTIONS: dict[str, Registry[Any]] = {"model": MODELS, "payoff": PAYOFFS, "scheme": SCHEMES, "estimators": ESTIMATORS}
"""The keys of a config that name a class, each with the classes that it can name."""
_SHARED: dict[str, type[Parameters]] = {"model": LevyModel, "payoff": Payoff}


class Key(NamedTuple):
    name: str
    default: str
    """The word required, a value, or nothing for a key that may simply be left out."""
    meaning: str


def keys_of(owner: type[Parameters]) -> list[Key]:
    """The keys of a class, with the required ones first."""
    fields = sorted(owner.model_fields.items(), key=lambda item: not item[1].is_required())
    return [
        Key(
            name,
            "required" if field.is_required() else _text(field.default),
            " ".join((field.description or "").split()),
        )
        for name, field in fields
    ]


def _text(default: Any) -> str:
    if isinstance(default, tuple | list):
        return f"[{', '.join(map(_text, default))}]" if default else ""
    if isinstance(default, bool | str):
        return str(default).lower()
    return f"{default:g}" if isinstance(default, int | float) else ""


def examples(registry: Registry[C]) -> list[C]:
    found = []
    for component in registry:
        with suppress(ValidationError):  # a plugin with required parameters and no example
            found.append(component.model_validate(read_yaml(f"{{{component.example}}}", component.name)))
    return found


class Combination(NamedTuple):
    scheme: str
    models: list[str]
    payoffs: list[str]


def combinations() -> list[Combination]:
    """For each scheme, the models that it serves, grouped by the payoffs that it serves them for."""
    found, models, payoffs = [], examples(MODELS), examples(PAYOFFS)
    for scheme in examples(SCHEMES):
        groups: dict[tuple[str, ...], list[str]] = {}
        for model in [] if isinstance(scheme, Auto) else models:
            if served := tuple(payoff.name for payoff in payoffs if not refusal_of(scheme, Problem(model, payoff), {})):
                groups.setdefault(served, []).append(model.name)
        found += [Combination(scheme.name, names, list(served)) for served, names in groups.items()]
    return found


def reference_page() -> str:
    parts = [
        "# Reference",
        "`levyexp list --markdown` writes this page. [Configs](configs.md) explains the syntax and `cases`.",
        f"## Top-level keys\n\nBesides `title`, `cases` and [`sweep`](sweeps.md):\n\n{_table(keys_of(Case))}",
        f"Under `convergence`:\n\n{_table(keys_of(Convergence))}",
    ]
    for registry in SECTIONS.values():
        shared = keys_of(_SHARED[registry.kind]) if registry.kind in _SHARED else []
        parts.append(f"## {registry.kind.capitalize()}s")
        if shared:
            parts.append(f"Every {registry.kind} takes:\n\n{_table(shared)}")
        parts += [_section(component, shared) for component in registry]
    rows = [
        f"| `{scheme}` | {', '.join(models)} | {', '.join(payoffs)} |" for scheme, models, payoffs in combinations()
    ]
    parts.append(
        "## What combines\n\nAt typical parameters and default options; `levyexp validate` checks yours.\n\n"
        + "\n".join(["| scheme | models | payoffs |", "|---|---|---|", *rows])
    )
    return "\n\n".join(parts) + "\n"


def _section(component: type[Component], shared: list[Key]) -> str:
    own = [key for key in keys_of(component) if key not in shared]
    level = getattr(component, "level_meaning", "")
    parts = [f"### `{component.name}`", inspect.cleandoc(component.__doc__ or ""), level and f"Level l is {level}."]
    return "\n\n".join(filter(None, [*parts, _table(own) if own else ""]))


def _table(keys: list[Key]) -> str:
    rows = [f"| `{key.name}` | {key.default} | {key.meaning.replace('|', '&#124;')} |" for key in keys]
    return "\n".join(["| key | default | meaning |", "|---|---|---|", *rows])
