"""The dates on which a contract reads the price: as a user writes them, and as the steps between them."""

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from levyexp.errors import BadKeyError
from levyexp.text.spelling import is_list, parse_number, shown

MOST_DATES = 100_000
_LONG_LIST = 50
# Times that are nearer than this share of the maturity differ only by rounding, as 3 × 0.1 does from 0.3.
_ROUNDING = 1e-12
_CALENDAR_DATE = re.compile(r"\d{4}-\d\d?(-\d\d?.*)?|\d{1,4}([/.-])\w{1,3}\2\d{1,4}")
_HOW = "give a number of equally spaced dates, such as 12, or a list of times in years, such as [0.5, 1]"

GivenDates = int | tuple[float, ...]


class _Times(tuple[float, ...]):
    """Times that are checked and in order. Every point of a sweep shares them, and none has to read them again."""

    @cached_property
    def array(self) -> NDArray[np.float64]:
        return np.array(self)

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


def parse_dates(given: Any) -> GivenDates:
    """A number of dates, or their times in rising order."""
    if isinstance(given, _Times):
        return given
    if isinstance(given, list | tuple) and _LONG_LIST < len(given) <= MOST_DATES:
        with suppress(TypeError):  # an entry that has no hash is no number either
            return _parse_once(tuple(given))
    return _parse(given)


def _parse(given: Any) -> GivenDates:
    try:
        count = len(given) if is_list(given) else _parse_time(given)
    except ValueError as fault:
        raise ValueError(fault if _is_calendar_date(given) else f"{shown(given)} is no number: {_HOW}") from None
    if count > MOST_DATES:
        raise ValueError(f"more than the limit of {MOST_DATES:,} dates: leave dates out to watch the path continuously")
    if count < 1 or count != int(count):
        raise ValueError(f"there cannot be {count:g} dates: {_HOW}")
    if not is_list(given):
        return int(count)
    times = _Times(sorted(map(_parse_time, given)))
    if times[0] < 0:
        raise ValueError(
            f"{times[0]:g} is negative: give times in years from now, and leave out those that have passed"
        )
    for earlier, later in pairwise(times):
        if later - earlier <= _ROUNDING * times[-1]:
            raise ValueError(f"{later:g} is listed twice: remove one")
    return times


# Every case of a config has the list of its base.
_parse_once = lru_cache(maxsize=8)(_parse)


def _is_calendar_date(given: Any) -> bool:
    return isinstance(given, datetime.date | np.datetime64) or bool(_CALENDAR_DATE.fullmatch(str(given)[:40].strip()))


def _parse_time(given: Any) -> float:
    if not isinstance(given, float) and _is_calendar_date(given):
        raise ValueError(
            f"{shown(given)} is a calendar date: write its time from now in years, such as 70/365 for 70 days ahead"
        )
    return parse_number(given)


def check_dates(given: GivenDates, maturity: float, key: str | tuple[str, ...]) -> None:
    if isinstance(given, int):
        return
    if given[-1] > maturity * (1 + _ROUNDING):
        raise BadKeyError(
            key,
            f"{given[-1]:.12g} is after the maturity {maturity:.12g}: give times in years, none beyond it, "
            "or raise maturity",
        )
    if given[-1] <= _ROUNDING * maturity and maturity > 0:
        raise BadKeyError(key, "there is no date after time 0: add one")


@dataclass(frozen=True)
class Dates:
    maturity: float
    later: GivenDates
    """The dates after time 0. A number stands for equally spaced ones, the last at maturity."""
    has_start: bool = False
    """Time 0 is listed, and so counts in an average."""

    @staticmethod
    @lru_cache(maxsize=32)
    def of(given: GivenDates, maturity: float) -> "Dates":
        if isinstance(given, int):
            return Dates(maturity, given)
        times = given.array if isinstance(given, _Times) else np.array(given)
        later = times[times > _ROUNDING * maturity]
        later[later > maturity * (1 - _ROUNDING)] = maturity
        has_start = len(later) < len(given)
        if np.allclose(later, Dates(maturity, len(later)).times, rtol=0, atol=_ROUNDING * maturity):
            return Dates(maturity, len(later), has_start)
        return Dates(maturity, given if np.array_equal(later, times) else _Times(later.tolist()), has_start)

    @property
    def is_even(self) -> bool:
        return isinstance(self.later, int)

    @cached_property
    def times(self) -> NDArray[np.float64]:
        """The times of the dates after time 0."""
        if isinstance(self.later, int):
            return np.linspace(0, self.maturity, self.later + 1)[1:]
        return self.later.array if isinstance(self.later, _Times) else np.array(self.later)

    @property
    def count(self) -> int:
        """The number of dates after time 0."""
        return len(self.times)

    @property
    def has_maturity(self) -> bool:
        return bool(self.times[-1] == self.maturity)

    @cached_property
    def steps(self) -> NDArray[np.float64]:
        """The time from 0 to the first date, between the dates, and on to a maturity that is not one.

        Steps that differ only by rounding are made equal.
        """
        steps = np.diff(self.times if self.has_maturity else np.append(self.times, self.maturity), prepend=0)
        order = np.argsort(steps)
        is_new = np.diff(steps[order], prepend=-np.inf) > 0.01 * _ROUNDING * self.maturity
        steps[order] = steps[order][is_new][np.cumsum(is_new) - 1]
        return steps

    @property
    def share(self) -> float:
        """The weight of each date in an average."""
        return 1 / (self.count + self.has_start)
