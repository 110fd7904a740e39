"""The layers of a config: its base, then a case's overrides, and then the settings given with `--set`."""

from collections.abc import Mapping

from levyexp.component import Component, folded_fields
from levyexp.config import limits
from levyexp.config.catalogue import SECTIONS
from levyexp.config.points import GridReader
from levyexp.config.sweep import flat_sweep, read_axes
from levyexp.config.tree import Tree, find_at, locate, nested, overlay
from levyexp.config.yaml_reader import read_yaml
from levyexp.errors import InputError
from levyexp.text.spelling import fold, is_off, shown

DEFAULT_CASE = "default"


def layered_reader(name: str, layers: list[Tree], source: str) -> GridReader:
    """The reader of one case. Each layer overrides those before, and a value for a swept key ends its sweep."""
    tree, sweep = Tree(), Tree()
    for layer in map(Tree, layers):
        origin, is_dropped = locate(layer, ["sweep"], source), is_off(layer.find("sweep"))
        for key in [key for key in sweep if is_dropped or find_at(layer, key.split(".")) is not None]:
            del sweep[key]
        sweep = overlay(sweep, flat_sweep(layer.take("sweep"), origin))
        tree = _apply(tree, layer) if tree else layer
    return GridReader(name, None if name == DEFAULT_CASE else name, tree, read_axes(sweep, source), source)


def case_overrides(cases: Tree, written: Tree, source: str) -> dict[str, Tree]:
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


def parse_setting(setting: str) -> Tree:
    origin = f"--set {setting[:80]}"
    path, equals, text = setting.partition("=")
    keys = [key.strip() for key in path.split(".")]
    if not equals or not all(keys) or len(keys) > limits.NESTING:
        raise InputError(f"{origin}: write it as key=value, such as model.sigma=0.3")
    value = text if keys == ["title"] else read_yaml(text, origin, with_lines=False)
    return nested(keys, value, origin)
