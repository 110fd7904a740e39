"""The key `sweep`: dotted keys of the model or the payoff, each with a list or a range of values."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import ValidationError, model_validator

from levyexp.component import Parameters
from levyexp.config import limits
from levyexp.config.messages import explain
from levyexp.config.tree import Tree
from levyexp.errors import BadKeyError, InputError
from levyexp.text.hints import meant_by
from levyexp.text.spelling import AnyCase, Count, Number, Positive, fold, is_list, is_off, shown

DESCRIPTION = "Dotted keys of the model or payoff, each with a list or a range of values. Every combination runs."
_EXAMPLE = "{payoff.strike: {from: 80, to: 120, points: 9}, model.sigma: [0.1, 0.2]}"
_SECTIONS = ("model", "payoff")
# Values are rounded to so many digits, so that a range holds 0.3 and not 0.30000000000000004.
_DIGITS = 13

# `from` is a keyword of Python, so that field cannot be written in the class.
_Ends = type("_Ends", (Parameters,), {"__annotations__": {"from": Number, "to": Number}, "__module__": __name__})


class Range(_Ends):  # type: ignore[misc,valid-type]
    """Both ends are included."""

    points: Count | None = None
    """How many values."""
    step: Positive | None = None
    """In place of `points`: the distance between two values."""
    spacing: Annotated[Literal["even", "log"], AnyCase] = "even"
    """With `log`, neighbours have the same ratio."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        start = getattr(self, "from")
        if (self.points is None) == (self.step is None) or (self.step and self.spacing == "log"):
            raise ValueError("give a range its number of 'points', or else an even 'step'")
        if self.points == 0:
            raise BadKeyError("points", "the range is empty: give it at least one point")
        if self.points == 1 and start != self.to:
            raise BadKeyError("points", "one point cannot hold both ends: give more, or a list")
        if self.step and self.step > 1.000001 * abs(self.to - start) > 0:
            raise BadKeyError("step", "is longer than the range: shorten it, or give the number of 'points'")
        if self.spacing == "log" and min(start, self.to) <= 0:
            raise BadKeyError("spacing", "log needs both ends above 0")
        if (self.points or abs(self.to - start) / (self.step or 1)) > limits.POINTS:
            raise ValueError(f"has more than the limit of {limits.POINTS:,} points: use fewer")
        return self

    def __len__(self) -> int:
        return self.points or math.floor(abs(self.to - getattr(self, "from")) / (self.step or 1) + 1e-9) + 1

    def values(self) -> list[float]:
        start, end, count = getattr(self, "from"), self.to, len(self)
        if self.step:
            values = [start + math.copysign(k * self.step, end - start) for k in range(count)]
        else:
            shares = [k / max(count - 1, 1) for k in range(count)]
            is_log = self.spacing == "log"
            values = [start * (end / start) ** s if is_log else start * (1 - s) + end * s for s in shares]
        noise = 0 if self.spacing == "log" else 10**-_DIGITS * max(abs(start), abs(end))
        return [float(f"{value:.{_DIGITS}g}") if abs(value) > noise else 0.0 for value in values]


RANGE_KEYS = tuple(Range.model_fields)


@dataclass(frozen=True)
class SweptKey:
    """One key of a sweep, as it was typed, and its values."""

    key: str
    given: list[Any] | Range
    """A range is counted before it is written out, so that too many points are refused at once."""
    origin: str

    @cached_property
    def values(self) -> list[Any]:
        return self.given if isinstance(self.given, list) else self.given.values()

    @property
    def path(self) -> list[str]:
        return [part.strip() for part in self.key.split(".")]


def flat_sweep(given: Any, origin: str) -> Tree:
    """A sweep with its nested keys dotted, since `--set sweep.payoff.strike=[90, 100]` gives nested mappings."""
    flat = Tree()
    if given is None or is_off(given):
        return flat
    if not isinstance(given, Mapping):
        raise InputError(f"{origin}: sweep: expected a mapping of keys to values, as {_EXAMPLE}")
    for key, value, where in _leaves(Tree(given), origin):
        if flat.spelling(key):
            raise InputError(f"{where}: sweep: {key[:60]} is given twice: remove one")
        flat.put(key, value, where)
    return flat


def _leaves(tree: Tree, origin: str, prefix: str = "") -> Iterator[tuple[str, Any, str]]:
    for key, value in tree.items():
        where = tree.origins.get(key, origin)
        if ":" in key:
            raise InputError(f"{where}: sweep: {key[:60]}: put a space after the colon")
        if isinstance(value, Mapping) and not ("." in prefix + key and _is_range(value)):
            yield from _leaves(Tree(value), where, f"{prefix}{key}.")
        else:
            yield prefix + key, value, where


def _is_range(given: Mapping[Any, Any]) -> bool:
    """Whether a mapping is meant as a range. One in another tool's words counts, so that it gets the right hint."""
    return not given or any(":" in str(key) or meant_by(str(key), RANGE_KEYS, exactly=True) for key in given)


def read_axes(flat: Tree, source: str) -> list[SweptKey]:
    """An axis for each key of a flat sweep. A key whose value is null is not swept."""
    origins = {key: flat.origins.get(key, source) for key in flat}
    return [_axis(key, value, origins[key]) for key, value in flat.items() if value is not None]


def _axis(key: str, given: Any, origin: str) -> SweptKey:
    where, (section, *rest) = f"{origin}: sweep: {key[:60]}", key.split(".")
    if fold(section) not in _SECTIONS or not rest or not all(map(str.strip, rest)):
        hint = "write it as payoff.strike or model.sigma"
        if fold(section) in ("epsilon", "relative_epsilon", "scheme", "estimators"):
            hint = f"{fold(section)} itself takes a list"
        raise InputError(f"{where}: only a key of the model or payoff can be swept; {hint}")
    if fold(rest[-1]) == "name":
        raise InputError(f"{where}: a sweep varies parameters; for another {fold(section)}, use 'cases'")
    if isinstance(given, Mapping):
        try:
            return SweptKey(key, Range.model_validate(given), origin)
        except ValidationError as error:
            raise InputError(explain(error, Tree(), where, None)) from None
    values = list(given[: limits.POINTS + 1]) if is_list(given) else [given]
    if not values:
        raise InputError(f"{where}: the list is empty: give it at least one value")
    for value in values:
        if value is None or is_list(value) or isinstance(value, Mapping):
            raise InputError(f"{where}: each value must be one number, not {shown(value)}; use 'cases' for others")
    return SweptKey(key, values, origin)
