"""An experiment: a title, and named cases that each override one base config."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from pydantic import ValidationError

from levyexp.component import Component, Registry, folded_fields
from levyexp.config import limits
from levyexp.config.case import Case
from levyexp.config.messages import explain
from levyexp.config.text import read_text
from levyexp.config.tree import Tree, locate, overlay
from levyexp.config.yaml_reader import read_yaml
from levyexp.errors import InputError, suggest
from levyexp.models import MODELS
from levyexp.paths import user_path
from levyexp.payoffs import PAYOFFS
from levyexp.schemes import SCHEMES
from levyexp.spelling import fold, shown

DEFAULT_CASE = "default"
_NAMED_SECTIONS: dict[str, Registry[Any]] = {"model": MODELS, "payoff": PAYOFFS, "scheme": SCHEMES}


@dataclass(frozen=True)
class Experiment:
    """A checked config. Build one with `from_file` or `from_dict`."""

    title: str
    cases: Mapping[str, Case]

    @classmethod
    def from_file(cls, path: str | PathLike[str], settings: Iterable[str] = ()) -> "Experiment":
        """Reads YAML or JSON. Each of `settings`, such as "model.sigma=0.3", overrides the file in every case."""
        path = user_path(path)
        return _build(read_yaml(read_text(path), str(path)), settings, str(path), path.stem)

    @classmethod
    def from_dict(cls, config: Mapping[str, Any], settings: Iterable[str] = ()) -> "Experiment":
        return _build(config, settings, "config", "")

    def describe(self) -> dict[str, Any]:
        """The config with every default filled in. It reads back to an equal experiment."""
        if list(self.cases) == [DEFAULT_CASE]:
            return {"title": self.title, **self.cases[DEFAULT_CASE].describe()}
        return {"title": self.title, "cases": {name: case.describe() for name, case in self.cases.items()}}


def _build(config: Any, settings: Iterable[str], source: str, default_title: str) -> Experiment:
    if not isinstance(config, Mapping):
        found = "is empty" if config is None else "is not a mapping of 'key: value' lines"
        raise InputError(f"{source}: the config {found}; 'levyexp init' writes one to start from")
    base, forced = Tree(config), Tree()
    for setting in settings:
        forced = overlay(forced, _parse_setting(setting))
    _check_top_keys(base, source)
    written = Tree(base)
    title = forced.take("title") or base.find("title") or default_title
    if isinstance(title, Mapping | list):
        raise InputError(f"{locate(written, ['title'], source)}: title: must be text; put quotes round it")
    overrides = _case_overrides(overlay(base.take("cases"), forced.take("cases") or {}), written, source)
    base.take("title")
    cases, estimates = {}, 0
    for name, override in overrides.items():
        tree = _apply(_apply(base, override), forced)
        try:
            cases[name] = Case.model_validate(tree)
        except ValidationError as error:
            raise InputError(explain(error, tree, source, None if name == DEFAULT_CASE else name)) from None
        estimates += cases[name].estimate_count
        if estimates > limits.ESTIMATES:
            raise InputError(f"{source}: asks for over {limits.ESTIMATES:,} estimates; use fewer cases or repeats")
    return Experiment(str(title).strip(), cases)


def _check_top_keys(base: Tree, source: str) -> None:
    """Keys that start with 'x-' are a place for YAML anchors, and '$schema' is for editors: both are dropped."""
    valid, seen = ["title", "cases", *Case.model_fields], set()
    for key in list(base):
        where = f"{locate(base, [key], source)}: {key[:60]}"
        if fold(key).startswith("x_") or key == "$schema":
            del base[key]
        elif fold(key) in seen:
            raise InputError(f"{where}: this key is given twice: remove one")
        elif fold(key) not in valid:
            owners = [
                section
                for section, registry in _NAMED_SECTIONS.items()
                if any(fold(key) in folded_fields(component) for component in registry)
            ]
            fix = f"it belongs under '{owners[0]}': indent it" if owners else suggest(key, valid)
            raise InputError(f"{where}: unknown key; {fix}")
        seen.add(fold(key))


def _case_overrides(cases: Tree, written: Tree, source: str) -> dict[str, Tree]:
    given = written.find("cases")
    if given is not None and not isinstance(given, Mapping):
        where = locate(written, ["cases"], source)
        raise InputError(
            f"{where}: cases: expected a mapping of names to overrides, as {{low: {{model: {{sigma: 0.1}}}}}}"
        )
    if len(cases) > limits.ENTRIES:
        raise InputError(f"{source}: has over the limit of {limits.ENTRIES:,} cases; split the config")
    for name, override in cases.items():
        if override is not None and not isinstance(override, Mapping):
            where = locate(cases, [name], source)
            raise InputError(
                f"{where}: case {shown(name)}: expected a mapping of overrides, as {{model: {{sigma: 0.1}}}}"
            )
    return {name: Tree(override) for name, override in cases.items()} or {DEFAULT_CASE: Tree()}


def _apply(base: Tree, override: Tree) -> Tree:
    """An override that names another model, payoff or scheme inherits only the parameters that it also has."""
    base = Tree(base)
    for section, registry in _NAMED_SECTIONS.items():
        typed, new = base.spelling(section), override.find(section)
        if typed is None or new is None:
            continue
        old = base[typed].describe() if isinstance(base[typed], Component) else base[typed]
        if not isinstance(old, Mapping):
            continue
        base[typed] = old = Tree(old)
        component = registry.find(Tree(new).find("name")) if isinstance(new, Mapping) else None
        if component is not None and component is not registry.find(old.find("name")):
            for key in [key for key in old if fold(key) not in folded_fields(component)]:
                del old[key]
    return overlay(base, override)


def _parse_setting(setting: str) -> Tree:
    origin = f"--set {setting[:80]}"
    path, equals, text = setting.partition("=")
    keys = [key.strip() for key in path.split(".")]
    if not equals or not all(keys) or len(keys) > limits.NESTING:
        raise InputError(f"{origin}: write it as key=value, such as model.sigma=0.3")
    value = text if keys == ["title"] else read_yaml(text, origin, with_lines=False)
    for key in reversed(keys):
        tree = Tree()
        tree.put(key, value, origin)
        value = tree
    return tree
