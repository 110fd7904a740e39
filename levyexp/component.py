"""The common form of models, payoffs, schemes and estimators: a frozen set of checked parameters, known by name."""

import inspect
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from functools import reduce
from typing import Any, ClassVar, Generic, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, model_validator
from pydantic_core import to_jsonable_python

from levyexp.errors import BadKeyError
from levyexp.text.hints import suggest
from levyexp.text.spelling import fold, parse_integer, parse_number, shown


class Feature(StrEnum):
    """What an estimator may require of a scheme, beyond plain samples."""

    ANTITHETIC = "antithetic paths"
    CONTROLS = "control variates"
    FAST_DECAY = "level variance that falls faster than the cost grows"
    ALL_LEVELS = "paths at all levels at once"
    SOBOL = "paths from Sobol points"
    GREEKS = "Greeks with a trustworthy error bar"


class Parameters(BaseModel):
    """Keys match in any letter case, a null key takes its default, and an unknown key names the nearest valid one."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        fields = folded_fields(cls)
        matched = {}
        for key, value in given.items():
            field = fields.get(fold(str(key)))
            if field is None:
                raise BadKeyError(str(key), unknown_key(str(key), list(fields.values())))
            if field in matched:
                raise BadKeyError(str(key), "this key is given twice: remove one")
            matched[field] = _parsed(cls.model_fields[field].annotation, str(key), value)
        return {field: value for field, value in matched.items() if value is not None}

    def describe(self) -> dict[str, Any]:
        """Plain data that reads back, as a config, to an equal object."""
        values = {field: getattr(self, field) for field in type(self).model_fields}
        return {field: _plain(value) for field, value in values.items() if value is not None}


def folded_fields(owner: type[Parameters]) -> dict[str, str]:
    return {fold(field): field for field in owner.model_fields}


def _parsed(annotation: Any, key: str, value: Any) -> Any:
    """Lets a plugin's plain `float` or `int` parameter, or a list of them, be written 90/365 or 1e3, like any other."""
    if isinstance(value, list) and len(kinds := [kind for kind in get_args(annotation) if kind is not ...]) == 1:
        return [_parsed(kinds[0], key, item) for item in value]
    if not isinstance(value, str) or annotation not in (float, int):
        return value
    try:
        return parse_number(value) if annotation is float else parse_integer(value)
    except ValueError as fault:
        raise BadKeyError(key, str(fault)) from None


def unknown_key(key: str, valid: list[str]) -> str:
    if key[:1].isdigit():  # YAML reads {sigma: 0,2} as sigma: 0 and a key 2
        return "a comma split a number here: write decimals with a point (0.2), and thousands without a comma"
    if ":" in key:
        return "put a space after the colon"
    return f"unknown key; {suggest(key, valid, are_keys=True)}"


def _plain(value: Any) -> Any:
    if isinstance(value, Parameters):
        return value.describe()
    if hasattr(value, "tolist"):  # from NumPy
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list | set | frozenset):
        return [_plain(item) for item in (value if isinstance(value, tuple | list) else sorted(value, key=repr))]
    return value if isinstance(value, str | int | float) else to_jsonable_python(value, fallback=repr)


class Component(Parameters):
    name: ClassVar[str]
    example: ClassVar[str] = ""
    """Typical values of the required parameters, as YAML. `levyexp list` finds what combines by trying them."""

    def describe(self) -> dict[str, Any]:
        return {"name": self.name, **super().describe()}

    @classmethod
    def summary(cls) -> str:
        return " ".join(inspect.cleandoc(cls.__doc__ or "").split("\n\n")[0].split())


def label_of(component: Component) -> str:
    """The name, and the options that differ from their defaults."""
    options = ", ".join(f"{key}={value}" for key, value in component.model_dump(exclude_defaults=True).items())
    return f"{component.name}({options})" if options else component.name


def short_labels(components: Sequence[Component]) -> list[str]:
    """Each one's name; one that is listed with several sets of options also shows them."""
    counts = Counter(component.name for component in components)
    return [component.name if counts[component.name] == 1 else label_of(component) for component in components]


def with_parameters(component: Component, leaving_out: str = "") -> str:
    """The name, and every parameter that has a value."""
    given = Parameters.describe(component)
    words = (f"{key} {_in_brief(value)}" for key, value in given.items() if key != leaving_out)
    return " with ".join(filter(None, [component.name, ", ".join(words)]))


def _in_brief(value: Any) -> str:
    if isinstance(value, dict):
        return f"({', '.join(f'{key} {_in_brief(each)}' for key, each in list(value.items())[:8])})"
    if isinstance(value, list):
        return f"[{', '.join(map(_in_brief, value[:5]))}{', ...' if len(value) > 5 else ''}]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)[:40]


def is_built_in(component: Component | type[Component]) -> bool:
    """Whether the package defines the class. A user's class is not built in, even if its base is."""
    return component.__module__.startswith("levyexp.")


C = TypeVar("C", bound=Component)


class Registry(Generic[C]):
    """The classes of one kind, by name. In a config, a user's class replaces the built-in one whose name it has."""

    def __init__(self, kind: str, base: Any) -> None:
        self.kind = kind
        self.base: type[C] = base
        self._classes: dict[str, type[C]] = {}
        self.built_in: dict[str, type[C]] = {}
        """The package's own classes, even those that a user's class has replaced."""

    def add(self, *classes: type[C]) -> None:
        self._classes.update({fold(component.name): component for component in classes})
        self.built_in.update({fold(component.name): component for component in classes if is_built_in(component)})

    def replacement_note(self, component: C) -> str | None:
        """What to tell a user whose own class has the name of a built-in one."""
        if is_built_in(component) or fold(getattr(component, "name", "")) not in self.built_in:
            return None
        return f"your class {type(component).__name__} replaces the built-in {self.kind} {fold(component.name)}"

    def __iter__(self) -> Iterator[type[C]]:
        return iter(self._classes.values())

    def find(self, name: object) -> type[C] | None:
        return self._classes.get(fold(str(name)))

    def build(self, given: Any, prefers_built_in: bool = False) -> C:
        """The component that an instance, a bare name, or a mapping of `name` and parameters stands for."""
        if isinstance(given, self.base):
            return given
        if isinstance(given, str):
            given = {"name": given}
        if not isinstance(given, Mapping):
            raise ValueError(f"expected the name of a {self.kind}, or a mapping with 'name', not {shown(given)}")
        name = next((value for key, value in given.items() if fold(str(key)) == "name"), None)
        if name is None:
            raise ValueError(f"the {self.kind} needs a 'name': one of {', '.join(self._classes)}")
        component = (self.built_in.get(fold(str(name))) if prefers_built_in else None) or self.find(name)
        if component is None:
            raise BadKeyError("name", f"unknown {self.kind} {shown(name)}; {suggest(str(name), self._classes)}")
        return component.model_validate({key: value for key, value in given.items() if fold(str(key)) != "name"})


P = TypeVar("P", bound=Parameters)


def spelled_path(owner: Parameters, typed: Sequence[str]) -> tuple[str, ...]:
    """The keys that lead to a parameter, as their classes spell them. Raises `ValueError` if there is none."""
    fields = folded_fields(type(owner))
    if (field := fields.get(fold(typed[0]))) is None:
        raise ValueError(f"unknown key {shown(typed[0])}; {suggest(typed[0], fields.values(), are_keys=True)}")
    if len(typed) == 1:
        return (field,)
    if not isinstance(part := getattr(owner, field), Parameters):
        raise ValueError(f"{field} has no keys under it")
    return (field, *spelled_path(part, typed[1:]))


def value_at(owner: Parameters, path: Sequence[str]) -> Any:
    return reduce(getattr, path, owner)


def with_values(owner: P, values: Mapping[tuple[str, ...], Any], context: Any = None) -> P:
    """A copy with other values at these paths. Unlike `model_copy`, it is checked, and keeps nothing cached."""
    given = {field: getattr(owner, field) for field in owner.model_fields_set}
    for field in {path[0] for path in values}:
        deeper = {path[1:]: value for path, value in values.items() if path[0] == field}
        given[field] = deeper[()] if () in deeper else with_values(getattr(owner, field), deeper)
    return type(owner).model_validate(given, context=context)
