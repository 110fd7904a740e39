"""Mappings that remember where each key was written, and the merging of overrides into them."""

from collections.abc import Mapping, Sequence
from typing import Any

from levyexp.text.spelling import fold


class Tree(dict[str, Any]):
    def __init__(self, given: Mapping[Any, Any] | None = None) -> None:
        super().__init__({str(key): value for key, value in (given or {}).items()})
        self.origins: dict[str, str] = dict(given.origins) if isinstance(given, Tree) else {}

    def spelling(self, key: str) -> str | None:
        """The key as it was typed here, if it was."""
        if key in self:
            return key
        return next((typed for typed in self if fold(typed) == fold(key)), None)

    def find(self, key: str) -> Any:
        typed = self.spelling(key)
        return None if typed is None else self[typed]

    def take(self, key: str) -> Any:
        typed = self.spelling(key)
        return None if typed is None else self.pop(typed)

    def put(self, key: str, value: Any, origin: str | None) -> None:
        self[key] = value
        if origin:
            self.origins[key] = origin


def overlay(base: Any, override: Any) -> Any:
    """Mappings merge key by key; anything else is replaced. A bare name counts as a mapping with that name."""
    if not isinstance(override, Mapping):
        return override
    if isinstance(base, str) and base.casefold() not in ("true", "false"):
        base = {"name": base}
    merged, override = Tree(base if isinstance(base, Mapping) else None), Tree(override)
    earlier = {key: merged.take(key) for key in override}
    for key, value in override.items():
        merged.put(key, overlay(earlier[key], value), override.origins.get(key))
    return merged


def locate(tree: Any, path: Sequence[str | int], fallback: str) -> str:
    """The origin of the deepest key on the path that was written anywhere."""
    for step in path:
        if isinstance(tree, Tree) and (typed := tree.spelling(str(step))) is not None:
            fallback, tree = tree.origins.get(typed, fallback), tree[typed]
        elif isinstance(tree, list) and isinstance(step, int) and step < len(tree):
            tree = tree[step]
    return fallback


def nested(path: list[str], value: Any, origin: str) -> Tree:
    for key in reversed(path):
        tree = Tree()
        tree.put(key, value, origin)
        value = tree
    return tree


def find_at(tree: Any, path: Sequence[str]) -> Any:
    """The value at this path of keys, in any spelling; None if there is none."""
    for key in path:
        tree = Tree(tree).find(key) if isinstance(tree, Mapping) else None
    return tree
