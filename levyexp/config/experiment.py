"""An experiment: a title, and named cases that each override one base config.

A case is read from three layers: the base, then the case's overrides, and then the settings given with `--set`.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from levyexp.component import Component, folded_fields
from levyexp.config import limits
from levyexp.config.case import Case
from levyexp.config.catalogue import SECTIONS
from levyexp.config.messages import Finding, unknown_words
from levyexp.config.points import Grid, GridReader, Point
from levyexp.config.sweep import flat_sweep, read_axes
from levyexp.config.tree import Tree, find_at, locate, nested, overlay
from levyexp.config.yaml_reader import read_text, read_yaml
from levyexp.errors import InputError
from levyexp.text.file_names import user_path
from levyexp.text.spelling import fold, is_off, shown

_MOST_LISTED = 50
_MOST_COUNTED = 10**15
DEFAULT_CASE = "default"


@dataclass(frozen=True)
class Experiment:
    """A checked config. Build one with `from_file` or `from_dict`."""

    title: str
    cases: Mapping[str, Case]
    """By name. A case with a sweep or a race is given at its first point."""
    grids: Mapping[str, Grid] = field(default_factory=dict, repr=False)
    """The points of each case that has a sweep or a race."""
    remarks: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """A message for each value that looks like a slip of units."""

    @classmethod
    def from_file(cls, path: str | PathLike[str], settings: Iterable[str] = ()) -> "Experiment":
        """Reads YAML or JSON. Each of `settings`, such as "model.sigma=0.3", overrides the file in every case."""
        return read_file(path, settings)

    @classmethod
    def from_dict(cls, config: Mapping[str, Any], settings: Iterable[str] = ()) -> "Experiment":
        return build(config, settings)

    def grid(self, name: str) -> Grid:
        return self.grids.get(name) or Grid((Point(name, self.cases[name], {}),))

    @property
    def points(self) -> list[Point]:
        return [point for name in self.cases for point in self.grid(name).points]

    @property
    def swept_keys(self) -> list[str]:
        return list(dict.fromkeys(key for name in self.cases for key in self.grid(name).points[0].swept))

    def describe(self) -> dict[str, Any]:
        """The config with every default filled in. It reads back to an equal experiment."""
        if list(self.cases) == [DEFAULT_CASE]:
            return {"title": self.title, **self.grid(DEFAULT_CASE).describe()}
        return {"title": self.title, "cases": {name: self.grid(name).describe() for name in self.cases}}


def read_file(path: str | PathLike[str], settings: Iterable[str] = (), context: str | None = None) -> Experiment:
    path = user_path(path)
    return build(read_yaml(read_text(path), str(path)), settings, context, str(path), path.stem)


def build(
    config: Any,
    settings: Iterable[str] = (),
    context: str | None = None,
    source: str = "config",
    default_title: str = "",
) -> Experiment:
    """Checks a config, with the settings laid over it. `context` is passed to each case's validation."""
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
    readers, size = [], 0
    for name, override in overrides.items():
        readers.append(_layered_reader(name, [base, override, forced], source))
        if (size := size + readers[-1].size) > limits.POINTS:
            break
    if unknown := _listed((reader, unknown_words(reader.tree, source)) for reader in readers):
        raise InputError("\n".join(unknown))
    if size > limits.POINTS:
        count = f"{min(size, _MOST_COUNTED):,}" + (
            " or more" if size > _MOST_COUNTED or len(readers) < len(overrides) else ""
        )
        raise InputError(
            f"{locate(written, ['sweep'], source)}: sweep: with its cases and schemes it has {count} points, which is "
            f"over the limit of {limits.POINTS:,}; use fewer values, or split the config"
        )
    cases, grids, remarks, estimates = {}, {}, [], 0
    for reader in readers:
        grid = reader.read(context, limits.ESTIMATES - estimates)
        cases[reader.name] = grid.points[0].case
        estimates += reader.size * cases[reader.name].estimate_count
        remarks.append((reader, reader.remarks(grid)))
        if reader.axes or reader.is_race:
            grids[reader.name] = grid
    return Experiment(str(title).strip(), cases, grids, tuple(_listed(remarks)))


def _listed(found: Iterable[tuple[GridReader, Iterable[Finding]]]) -> list[str]:
    """Each finding once, with the name of its case if only one has it."""
    cases: dict[Finding, list[str | None]] = {}
    for reader, findings in found:
        for finding in findings:
            cases.setdefault(finding, []).append(reader.shown_name)
        if len(cases) > _MOST_LISTED:
            break
    lines = [
        ": ".join([origin, *([f"case {shown(name)}"] if name and not others else []), key, message])
        for (origin, key, message), (name, *others) in cases.items()
    ]
    return [*lines[:_MOST_LISTED], "and more"] if len(lines) > _MOST_LISTED else lines


def _check_top_keys(base: Tree, source: str) -> None:
    """Keys that start with 'x-' are a place for YAML anchors, and '$schema' is for editors: both are dropped."""
    seen = set()
    for key in list(base):
        where = f"{locate(base, [key], source)}: {key[:60]}"
        if fold(key).startswith("x_") or key == "$schema":
            del base[key]
        elif fold(key) in seen:
            raise InputError(f"{where}: this key is given twice: remove one")
        seen.add(fold(key))


def _layered_reader(name: str, layers: list[Tree], source: str) -> GridReader:
    """The reader of one case. Each layer overrides those before, and a value for a swept key ends its sweep."""
    tree, sweep = Tree(), Tree()
    for layer in map(Tree, layers):
        origin, is_dropped = locate(layer, ["sweep"], source), is_off(layer.find("sweep"))
        for key in [key for key in sweep if is_dropped or find_at(layer, key.split(".")) is not None]:
            del sweep[key]
        sweep = overlay(sweep, flat_sweep(layer.take("sweep"), origin))
        tree = _apply(tree, layer) if tree else layer
    return GridReader(name, None if name == DEFAULT_CASE else name, tree, read_axes(sweep, source), source)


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
    """The base under an override. Another model, payoff or scheme inherits only the parameters that it also has."""
    base = Tree(base)
    for key, replaced in (("epsilon", "relative_epsilon"), ("relative_epsilon", "epsilon")):
        if override.find(key) is not None:
            base.take(replaced)
    for section in ("model", "payoff", "scheme"):
        registry, typed, new = SECTIONS[section], base.spelling(section), override.find(section)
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
    return nested(keys, value, origin)
