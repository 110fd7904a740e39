"""What a user's payoff really needs and how it grows, found by trying it. A built-in one is taken at its word."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from levyexp.component import is_built_in
from levyexp.errors import ArgumentError
from levyexp.payoffs.base import Contract, Payoff
from levyexp.payoffs.shape import BOUNDED, Growth
from levyexp.payoffs.sketch import sketch, try_payoff
from levyexp.payoffs.summary import Needs, PathSummary

_PRICES = np.geomspace(1e-6, 1e9, 150)
# Log returns beyond any strike, and short of where rounding in a difference of prices would pass for growth.
_FAR, FURTHEST = 16.0, 22.0


class _WatchedPaths(PathSummary):
    """Has both extrema, and notes what is read."""

    def __init__(self, needs: Needs) -> None:
        super().__init__(1.0, needs)
        self.read: set[str] = set()
        self._paths = sketch([1.0], needs, _PRICES)
        vars(self._paths).update(
            maximum=np.maximum(_PRICES, 1), minimum=np.minimum(_PRICES, 1), extremum_time=np.zeros_like(_PRICES)
        )

    def __getattr__(self, name: str) -> Any:
        self.read.add({"drawdown": "maximum", "components": "terminal"}.get(name, name.removeprefix("log_")))
        return getattr(self._paths, name)


def _reads(payoff: Payoff) -> set[str]:
    paths = _WatchedPaths(payoff.needs())
    with suppress(Exception), np.errstate(all="ignore"):  # a payoff that fails is reported when it is sampled
        payoff.value(paths)
    return paths.read


def needs_of(payoff: Payoff) -> Needs:
    """The declared needs, with an extremum or its time added where the payoff reads one that it did not declare."""
    needs = payoff.needs()
    if is_built_in(payoff):
        return needs
    if not isinstance(needs, Needs):
        raise ArgumentError(f"{type(payoff).__name__}.needs() must return a levyexp.Needs, not {type(needs).__name__}")
    read = _reads(payoff)
    needs = replace(needs, extremum_time=needs.extremum_time or "extremum_time" in read)
    if needs.extremum is None and (read & {"maximum", "minimum"} or needs.extremum_time):
        return replace(needs, extremum="minimum" if "minimum" in read and "maximum" not in read else "maximum")
    return needs


def takes_probability(payoff: Payoff, event: Literal["survival", "above_threshold"]) -> bool:
    """Whether a scheme may give the event's conditional probability in place of 0 or 1.

    The mean is then unchanged only if the payoff is linear in it, and does not read the price that decides the event.
    """
    needs = needs_of(payoff)
    level, decider = (needs.barrier, needs.extremum) if event == "survival" else (needs.threshold, "terminal")
    if level is None or is_built_in(payoff):
        return level is not None
    if decider in _reads(payoff):
        return False
    values = []
    for probability in (0, 0.25, 1):
        paths = sketch([1.0], needs, _PRICES)
        setattr(paths, event, np.full_like(_PRICES, probability))
        values.append(try_payoff(payoff, paths))
    return np.allclose(values[1], 0.75 * values[0] + 0.25 * values[2], rtol=1e-9, atol=1e-12, equal_nan=True)


def growth_of(payoff: Payoff, starts: Sequence[float], side: Literal["up", "down"]) -> Growth:
    """As declared; or else from how the payoff's largest magnitude grows between two far prices."""
    if isinstance(payoff, Contract) and is_built_in(payoff):
        return payoff.shape(starts[0] or 1.0).growth(side)
    if type(payoff).growth is not Payoff.growth:
        return payoff.growth(side)
    distance, needs = np.linspace(-1, FURTHEST, 461), needs_of(payoff)
    prices = starts[0] * np.exp(distance if side == "up" else -distance)
    values = [try_payoff(payoff, sketch(starts, needs, prices, overshoot)) for overshoot in (1, 2)]
    sizes = np.nan_to_num(np.abs(values)).max(axis=0)
    nearer = sizes[distance <= _FAR + 1e-9].max()
    rise = math.log(sizes.max()) - math.log(nearer) if nearer else 0.0
    if (exponent := round(rise / (FURTHEST - _FAR), 2)) >= 0.2:
        return Growth(exponent=exponent)
    return Growth(degree=degree) if (degree := round(rise / math.log(FURTHEST / _FAR), 1)) else BOUNDED
