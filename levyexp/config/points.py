"""The points of a case: every combination of its sweep's values, under each of its schemes."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import ValidationError

from levyexp.component import Parameters, short_labels, spelled_path, value_at
from levyexp.config import limits
from levyexp.config.case import Case, check_distinct
from levyexp.config.messages import Finding, explain
from levyexp.config.remarks import remarks
from levyexp.config.sweep import SweptKey
from levyexp.config.tree import Tree, locate, nested, overlay
from levyexp.errors import BadKeyError, InputError
from levyexp.pricing.greeks.stencils import NoStencil
from levyexp.text.spelling import fold, is_list, shown

Label = float | int | str


class Point(NamedTuple):
    name: str
    """The name of its case."""
    case: Case
    """It has one scheme, and the swept keys have this point's values."""
    swept: dict[str, Label]
    racer: str = ""
    """In a race, the label of its scheme."""

    @property
    def title(self) -> str:
        return ", ".join([self.name, *(f"{key} = {value}" for key, value in self.swept.items())])

    def value_of(self, key: str) -> Label | None:
        """The value of any dotted key, swept here or not; None if the case has no such number or word."""
        try:
            value = value_at(self.case, spelled_path(self.case, key.split(".")))
        except ValueError:
            return None
        return value if isinstance(value, Label) else None


@dataclass(frozen=True)
class Grid:
    """What one case of a config stands for."""

    points: tuple[Point, ...]
    """They are in the order of the schemes, and then the last key changes fastest."""

    def describe(self) -> dict[str, Any]:
        first = self.points[0]
        described = first.case.describe()
        if first.racer:
            described["scheme"] = list({each.racer: each.case.scheme.describe() for each in self.points}.values())
        sweep = {key: list(dict.fromkeys(each.swept[key] for each in self.points)) for key in first.swept}
        return described | ({"sweep": sweep} if sweep else {})


def _label(case: Case, path: tuple[str, ...], given: Any) -> Any:
    """A swept key's value as it was read; or the word that was given for no value, as a lookback's `floating` is."""
    value = value_at(case, path)
    return fold(str(given)) if value is None else value


class GridReader:
    """Checks every point of one case."""

    def __init__(self, name: str, shown_name: str | None, tree: Tree, axes: list[SweptKey], source: str) -> None:
        self.name, self.shown_name, self.tree, self.axes, self.source = name, shown_name, tree, axes, source
        self.is_race = is_list(scheme := tree.find("scheme"))
        self.schemes = list(scheme) if self.is_race else [scheme]
        if not self.schemes:
            raise InputError(f"{locate(tree, ['scheme'], source)}: scheme: the list is empty: name at least one")

    @property
    def size(self) -> int:
        return len(self.schemes) * math.prod(len(axis.given) for axis in self.axes)

    def read(self, context: str | None, allowed_estimates: int) -> Grid:
        trees = [self._tree_at(scheme, [axis.values[0] for axis in self.axes]) for scheme in self.schemes]
        firsts = [self._checked(tree, context) for tree in trees]
        if self.size * firsts[0].estimate_count > allowed_estimates:
            fix = "use fewer cases, points or repeats"
            raise InputError(f"{self.source}: asks for over {limits.ESTIMATES:,} estimates; {fix}")
        points = []
        for first, racer in zip(firsts, self._racers(firsts), strict=True):
            paths = [self._path(first, axis) for axis in self.axes]
            for values in itertools.product(*(axis.values for axis in self.axes)):
                case = self._moved(first, dict(zip(paths, values, strict=True)), context) if paths else first
                swept = {".".join(path): _label(case, path, given) for path, given in zip(paths, values, strict=True)}
                points.append(Point(self.name, case, swept, racer))
        self._check_values(points)
        self._check_greeks(points)
        return Grid(tuple(points))

    def remarks(self, grid: Grid) -> Iterator[Finding]:
        """The remarks on likely slips of units: one for each key, at the first point that draws it."""
        seen = set()
        for point, values in zip(grid.points, itertools.product(*(axis.values for axis in self.axes)), strict=False):
            typed = self._tree_at(self.schemes[0], values)
            for path, remark in remarks(point.case, typed):
                if path not in seen:
                    seen.add(path)
                    yield Finding(locate(typed, path, self.source), ".".join(path), remark)

    def _tree_at(self, scheme: Any, values: Sequence[Any]) -> Tree:
        """The case's tree at one scheme and one value of each swept key, which its section need not give too."""
        tree = Tree(self.tree)
        if self.is_race:
            tree[tree.spelling("scheme") or "scheme"] = scheme
        for axis, value in zip(self.axes, values, strict=True):
            if not isinstance(tree.find(axis.path[0]), Parameters):
                tree = overlay(tree, nested(axis.path, value, axis.origin))
        return tree

    def _checked(self, tree: Tree, context: str | None) -> Case:
        try:
            return Case.model_validate(tree, context=context)
        except ValidationError as error:
            at = self._at([axis.values[0] for axis in self.axes])
            raise InputError(explain(error, tree, self.source, self.shown_name, at)) from None

    def _path(self, case: Case, axis: SweptKey) -> tuple[str, ...]:
        try:
            return spelled_path(case, axis.path)
        except ValueError as fault:
            raise InputError(f"{axis.origin}: sweep: {axis.key[:60]}: {fault}") from None

    def _moved(self, first: Case, values: Mapping[tuple[str, ...], Any], context: str | None) -> Case:
        try:
            return first.moved(values, context)
        except ValidationError as error:
            at = self._at(list(values.values()))
            raise InputError(explain(error, Tree(), self.axes[0].origin, self.shown_name, at)) from None

    def _at(self, values: list[Any]) -> str:
        pairs = (f"{axis.key[:60]} = {shown(value)[1:-1]}" for axis, value in zip(self.axes, values, strict=True))
        return f"at the sweep's point {', '.join(pairs)}" if self.axes else ""

    def _racers(self, cases: list[Case]) -> list[str]:
        """What the tables call each scheme of a race; one empty label where there is no race."""
        labels = short_labels([case.scheme for case in cases])
        try:
            check_distinct("scheme", labels)
        except BadKeyError as fault:
            raise InputError(f"{locate(self.tree, fault.path, self.source)}: scheme: {fault}") from None
        return labels if self.is_race else [""]

    def _check_values(self, points: list[Point]) -> None:
        """Checks that a swept key's values are of one kind and distinct, since they become a column of the tables."""
        for axis, key in zip(self.axes, points[0].swept, strict=True):
            values, where = {point.swept[key] for point in points}, f"{axis.origin}: sweep: {key}"
            if not any(all(isinstance(value, kind) for value in values) for kind in (int | float, str)):
                raise InputError(f"{where}: give only numbers, or only words; use 'cases' for a mixture")
            if len(values) < len(axis.values):
                raise InputError(f"{where}: a value is there twice: remove one, or widen the range")

    def _check_greeks(self, points: list[Point]) -> None:
        """Refuses a Greek that no point has. One that only some points of a sweep lack is null at those."""
        for first, *others in zip(*(point.case.planned_greeks for point in points), strict=True):
            if isinstance(first, NoStencil) and all(isinstance(other, NoStencil) for other in others):
                case = [f"case {shown(self.shown_name)}"] if self.shown_name else []
                where = ": ".join([locate(self.tree, ["greeks"], self.source), *case])
                raise InputError(f"{where}: greeks: {first.greek.name} {first.reason}")
