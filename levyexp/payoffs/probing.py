"""Finding out about a user's payoff by trying it on made-up paths. A contract is taken at its word.

The trials show what the payoff really reads, how fast it grows, where it has kinks and steps, and how it responds to a
small error in a path. A user's code may fail on prices that it will never meet, so a failure counts as NaN. A trial
that gives nothing else shows nothing, and the cautious answer of `PayoffBounds` holds.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, assert_never

import numpy as np
from numpy.typing import NDArray

from levyexp.errors import ArgumentError, BadKeyError
from levyexp.payoffs.base import Constant, Contract, Payoff, Settled, declared
from levyexp.payoffs.bounds import FURTHEST, Bends, DeclaredBounds, Event, PayoffBounds, Quantiles, Response
from levyexp.payoffs.dates import check_dates
from levyexp.payoffs.observables import Average, BarrierHit, Corridor, Extremum, Observed, Terminal
from levyexp.payoffs.shape import BOUNDED, Direction, Growth
from levyexp.payoffs.summary import Array, Needs, PathSummary

_PRICES = np.geomspace(1e-6, 1e9, 150)
# Growth is measured between this log return, which is beyond any strike, and FURTHEST.
_FAR = 16.0

# The search for a kink or a step takes these log moves, each 2% further out than the last.
_NEAREST = 1e-6
_MOVES = _NEAREST * np.sinh(0.02 * np.arange(-730, 731))
# A change of slope is a kink if it is this many times those beside it.
_SHARPER = 30
# A level that follows the spot is not found at the same price from this multiple of the spot.
_OTHER_SPOT = 1.37
# Paths that search for the edges of an extremum end so many deviations from the spot.
_ENDS = np.array([-2.7, -1.3, 1.1, 2.9])

# The response is measured on so many walks, of so many steps.
_WALKS, _STEPS = 4096, 16
# Every other walk has its scores multiplied by this, to reach payments that are rare.
_WIDER = 2.0
# The walks are nudged by these shares of a deviation of X_T, or of the maturity. The smallest finds a step on an atom.
_NUDGES = (1e-1, 1e-2, 1e-3, 1e-5, 1e-8)
# A step that so few walks cross under a small nudge was met by chance, and a larger nudge has already counted it.
_BY_CHANCE = 3


def observed_by(payoff: Payoff) -> Observed:
    """What the payoff declares, with what it reads but did not declare, and without a promise that it breaks."""
    needs = payoff.needs()
    if declared(payoff):
        return Observed(needs)
    if not isinstance(needs, Needs):
        raise ArgumentError(f"{type(payoff).__name__}.needs() must return a levyexp.Needs, not {type(needs).__name__}")
    if needs.corridor or needs.cash_at_hit:
        raise ArgumentError(f"{type(payoff).__name__}.needs(): only built-in payoffs get corridor and cash_at_hit")
    if needs.dates:
        check_dates(needs.dates, payoff.maturity, "payoff")
    read = _quantities_read(payoff)
    needs = replace(needs, extremum_time=needs.extremum_time or "extremum_time" in read)
    if needs.vanishes_on_hit and _pays_on_hit(payoff, Observed(needs)):
        needs = replace(needs, vanishes_on_hit=False)
    if needs.extremum is None and (read & {"maximum", "minimum"} or needs.extremum_time):
        needs = replace(needs, extremum="minimum" if "minimum" in read and "maximum" not in read else "maximum")
    observed = Observed(needs)
    return Observed(replace(needs, dates=None)) if observed.is_terminal and needs.dates else observed


def bounds_of(payoff: Payoff, observed: Observed, starts: Sequence[float]) -> PayoffBounds:
    contract = declared(payoff)
    return DeclaredBounds(contract, observed, starts) if contract else ProbedBounds(payoff, observed, starts)


def settle(payoff: Payoff, starts: Sequence[float]) -> Settled | None:
    """A simpler payoff with the same value, if the spot has already decided it in whole or in part."""
    if isinstance(payoff, Contract):
        payoff.check_spot(starts[0])
    if payoff.maturity > 0:
        return type(payoff).settled(payoff, starts[0])  # by its class, as a user's parameter may have this name
    observed = observed_by(payoff)
    path = _straight_paths(starts, observed, np.array(starts[:1], float))
    path.components = np.array(starts, float)[:, np.newaxis]
    (amount,) = _payments(payoff, path)
    if math.isnan(amount):
        raise BadKeyError(("payoff", "maturity"), "is 0, and the payoff has no value at the spot: make it positive")
    sure = Constant(amount=amount, maturity=0, all_components=observed.all_components)
    return Settled(sure, f"the maturity is 0, so it pays {amount:.8g} at the spot")


def _straight_paths(starts: Sequence[float], observed: Observed, prices: Array, overshoot: float = 1) -> PathSummary:
    """Paths that go straight from the spot to these prices, and stay there. Other components end level with the first.

    With an `overshoot` above 1, the extremum lies at least that factor beyond both the spot and the end.
    """
    spot, given = starts[0], {"terminal": prices}
    for each in observed:
        match each:
            case Extremum(kind):
                if kind == "maximum":
                    peak = np.maximum(prices, spot * overshoot)
                    given |= {"maximum": peak, "terminal": np.minimum(prices, peak / overshoot)}
                else:
                    trough = np.minimum(prices, spot / overshoot)
                    given |= {"minimum": trough, "terminal": np.maximum(prices, trough * overshoot)}
                given["extremum_time"] = np.zeros_like(prices)
            case Corridor():
                given |= {"minimum": np.minimum(prices, spot), "maximum": np.maximum(prices, spot)}
            case Average():
                given["average"] = prices
            case Terminal() | BarrierHit():
                pass
            case _:
                assert_never(each)
    given["components"] = np.tile(given["terminal"], (len(starts), 1))
    paths = PathSummary(spot, observed.needs, None, **{name: row.copy() for name, row in given.items()})
    if observed.pays_at_hit:
        paths.cash_at_hit = 1 - paths.survival
    return paths


def _payments(payoff: Payoff, path: PathSummary) -> Array:
    """What each path pays, or NaN where a user's code fails."""
    shape = path.terminal.shape
    try:
        with np.errstate(all="ignore"):
            values = np.broadcast_to(np.asarray(payoff.value(path), float), shape)
    except Exception:
        return np.full(shape, np.nan)
    return np.where(np.isfinite(values), values, np.nan)


class _RecordingPaths(PathSummary):
    """Made-up paths that have both extrema, and note which quantities a payoff reads."""

    def __init__(self, needs: Needs) -> None:
        super().__init__(1.0, needs)
        self.read: set[str] = set()
        self._paths = paths = _straight_paths([1.0], Observed(needs), _PRICES)
        paths.maximum, paths.minimum = np.maximum(_PRICES, 1), np.minimum(_PRICES, 1)
        paths.extremum_time = np.zeros_like(_PRICES)

    def __getattr__(self, name: str) -> Any:
        self.read.add({"drawdown": "maximum", "components": "terminal"}.get(name, name.removeprefix("log_")))
        return getattr(self._paths, name)


def _quantities_read(payoff: Payoff) -> set[str]:
    paths = _RecordingPaths(payoff.needs())
    with suppress(Exception), np.errstate(all="ignore"):  # a payoff that fails is reported when it is sampled
        payoff.value(paths)
    return paths.read


def _pays_on_hit(payoff: Payoff, observed: Observed) -> bool:
    """Whether it pays, or fails, on a made-up path that passes the barrier: by little or much, and early or late."""
    (barrier,) = observed.barriers
    spot = barrier / (1.02 if observed.direction > 0 else 1 / 1.02)
    for overshoot, share in itertools.product((1.021, 1.2, 3), (0, 0.1, 0.3, 0.6, 0.9, 1)):
        paths = _straight_paths([spot], observed, barrier * np.geomspace(1e-2, 1e2, 601), overshoot)
        paths.extremum_time += share * payoff.maturity
        if _payments(payoff, paths).any():
            return True
    return False


class ProbedBounds(PayoffBounds):
    """What trials show of a payoff that declares no shape."""

    def __init__(self, payoff: Payoff, observed: Observed, starts: Sequence[float]) -> None:
        super().__init__(observed, payoff.maturity, starts)
        self._payoff = payoff

    def _straight(self, prices: Array, overshoot: float = 1) -> Array:
        return _payments(self._payoff, _straight_paths(self.starts, self._observed, prices, overshoot))

    def takes_probability(self, event: Event) -> bool:
        """The mean is unchanged only if the payoff is linear in it, and does not read the price that decides it."""
        extremum = self._observed.find(Extremum)
        if (extremum and extremum.kind if event == "survival" else "terminal") in _quantities_read(self._payoff):
            return False
        values = []
        for probability in (0, 0.25, 1):
            paths = _straight_paths([1.0], self._observed, _PRICES)
            setattr(paths, event, np.full_like(_PRICES, probability))
            values.append(_payments(self._payoff, paths))
        is_linear = np.allclose(values[1], 0.75 * values[0] + 0.25 * values[2], rtol=1e-9, atol=1e-12, equal_nan=True)
        return is_linear and not np.isnan(values[1]).all()

    def growth(self, side: Direction) -> Growth:
        if type(self._payoff).growth is not Payoff.growth:
            return self._payoff.growth(side)
        return self._measured_growth[side] or super().growth(side)

    @cached_property
    def _measured_growth(self) -> dict[Direction, Growth | None]:
        return {"up": self._growth_towards(1), "down": self._growth_towards(-1)}

    def _growth_towards(self, sign: int) -> Growth | None:
        """How the payoff's largest magnitude grows between two far prices; or None if it has no value out there."""
        distance = np.linspace(-1, FURTHEST, 461)
        values = np.array([self._straight(self.spot * np.exp(sign * distance), overshoot) for overshoot in (1, 2)])
        if np.isnan(values[:, distance > _FAR]).all():
            return None
        sizes = np.nan_to_num(np.abs(values)).max(axis=0)
        nearer = sizes[distance <= _FAR + 1e-9].max()
        rise = math.log(sizes.max()) - math.log(nearer) if nearer else 0.0
        if (exponent := round(rise / (FURTHEST - _FAR), 2)) >= 0.2:
            return Growth(exponent=exponent)
        return Growth(degree=degree) if (degree := round(rise / math.log(FURTHEST / _FAR), 1)) else BOUNDED

    def outlines(self, spot: float, prices: Array, overshoot: float) -> list[Array]:
        rows = []
        for factor in (1.0, overshoot) if self.has_extremum else (1.0,):
            paths = _straight_paths([spot] * len(self.starts), self._observed, prices, factor)
            if Average("arithmetic") in self._observed:  # the move comes half way through
                paths.average = (spot + prices) / 2
            rows.append(_payments(self._payoff, paths))
        return rows

    def span(self, low: float, high: float) -> float:
        """Made-up paths show it only for a payoff of the final price alone, and only over a finite range."""
        if not (self._observed.is_terminal and len(self.starts) == 1 and 0 < low < high < math.inf):
            return math.inf
        return float(np.nan_to_num(np.ptp(self._straight(np.geomspace(low, high, 2001))), nan=math.inf))

    def bends(self, grid: Array, weigh: Callable[[Array], Array]) -> Bends | None:
        """On the grid each counts by its weight, but in full at a parameter of the payoff, which may be a strike."""
        named = _numbers(self._payoff.describe())
        named = named[named > 0] if grid[0] > 0 else named
        margin = 1e-7 * np.where(named, np.abs(named), 1)
        prices = np.unique(np.concatenate([grid, named - margin, named + margin]))
        if np.isnan(paid := self._straight(prices)).all():
            return None
        rises = np.nan_to_num(np.diff(paid))
        slopes = rises / np.diff(prices)
        before, after = np.append(0, slopes[:-1]), np.append(slopes[1:], 0)
        is_step = np.abs(slopes) > 20 * np.maximum(np.abs(before), np.abs(after))
        is_step[[0, -1]] = False
        slopes, inner = np.where(is_step, before, slopes), prices[1:-1]
        weights = np.where(np.isin(inner, [named - margin, named + margin]), 1, weigh(inner))
        kinks, at_spot = np.diff(slopes) * weights, float(slopes[np.searchsorted(inner, self.spot, "right")])
        final_slope = at_spot + float(kinks[inner > self.spot].sum())
        return Bends(inner, kinks, np.where(is_step, np.abs(rises), 0)[1:] * weights, at_spot, final_slope)

    def response(self, quantiles: Quantiles, deviation: float, barrier: float) -> Response:
        """It is measured on short walks from the model's own law.

        So they have its atoms, and their extremum, average and end go apart as they really do. The mean change under a
        nudge, over the nudge, then counts steps as well as slopes.
        """
        walks = self._walks(quantiles)
        paid = self._paid_by(walks)

        def slope(name: str, unit: float) -> float:
            found = []
            for nudge in (sign * unit * each for each in _NUDGES for sign in (-1, 1)):
                changes = np.sort(np.nan_to_num(np.abs(self._paid_by(walks | {name: walks[name] + nudge}) - paid)))
                found.append(changes[: None if abs(nudge) > 0.05 * unit else -_BY_CHANCE].mean() / abs(nudge))
            return max(found)

        fall = walks["extremum"] - walks["terminal"]
        grazing = [{"extremum": 0 * fall + at, "terminal": at - fall} for at in (0.999 * barrier, 1.001 * barrier)]
        return Response(
            float(np.nan_to_num(np.abs(paid)).max()),
            sum(slope(name, deviation + 1e-9) for name in ("terminal", "extremum", "average")),
            slope("time", self.maturity) if self._observed.has_extremum_time else 0.0,
            max(float(np.nan_to_num(np.abs(self._paid_by(walks | each))).mean()) for each in grazing),
        )

    def _walks(self, quantiles: Quantiles) -> dict[str, Array]:
        """For walks of direction·X: the end, the maximum, the time of that, and the log of the average."""
        random = np.random.default_rng(0)
        scores = random.standard_normal((_STEPS, _WALKS)) * np.tile([1, _WIDER], _WALKS // 2)
        steps = quantiles(self.maturity / _STEPS, np.clip(scores, -6, 6))
        nodes = np.pad(np.cumsum(steps, axis=0), ((1, 0), (0, 0))).clip(-30, 30)
        peak = np.argmax(nodes >= nodes.max(axis=0) - 1e-10, axis=0)
        time = (peak + np.where(peak % _STEPS > 0, random.uniform(-0.5, 0.5, _WALKS), 0)) * self.maturity / _STEPS
        if Average("arithmetic") in self._observed:
            average = np.log(np.trapezoid(np.exp(nodes), axis=0) / _STEPS)
        else:
            average = np.trapezoid(nodes, axis=0) / _STEPS
        return {"terminal": nodes[-1], "extremum": nodes.max(axis=0), "time": time, "average": average}

    def _paid_by(self, walks: dict[str, Array]) -> Array:
        direction, given = self._observed.direction, {}
        for each in self._observed:
            match each:
                case Terminal():
                    given["log_terminal"] = direction * walks["terminal"]
                case Extremum(kind):
                    given[f"log_{kind}"] = direction * np.maximum(walks["extremum"], np.maximum(walks["terminal"], 0))
                    given["extremum_time"] = walks["time"].clip(0, self.maturity)
                case Average():
                    given["log_average"] = walks["average"].copy()
                case BarrierHit() | Corridor():
                    pass
                case _:
                    assert_never(each)
        return _payments(self._payoff, PathSummary(self.spot, self._observed.needs, None, **given))

    def searched_edges(self, deviation: Callable[[], float]) -> Array | None:
        """The extremum is moved away from the spot, on paths that each keep their own end."""
        if not (extremum := self._observed.find(Extremum)):
            return np.empty(0)
        ends = self.spot * np.exp(deviation() * _ENDS)
        found = [self._moves_to_bends({extremum.kind: self.spot}, {"terminal": end, "average": end}) for end in ends]
        known = [moves for moves in found if moves is not None]
        return np.concatenate(known) if len(known) == len(found) else None

    def distance_to_bend(self, path: Array, end: float) -> float:
        logs = {"terminal": end, "average": self._log_average(path), "maximum": max(end, 0), "minimum": min(end, 0)}
        moves = self._moves_to_bends({name: self.spot * math.exp(min(x, 600)) for name, x in logs.items()}, {})
        return super().distance_to_bend(path, end) if moves is None else float(np.abs(moves).min(initial=math.inf))

    def _moves_to_bends(self, moving: dict[str, float], fixed: dict[str, float]) -> Array | None:
        """The logs of the factors that bring the `moving` prices of a path to where the payoff bends; or None."""
        found = []
        for spot in (self.spot, _OTHER_SPOT * self.spot):
            given = {name: price * np.exp(_MOVES) for name, price in moving.items()}
            given |= {name: np.full_like(_MOVES, value) for name, value in fixed.items()}
            given["extremum_time"] = np.full_like(_MOVES, self.maturity / 2)
            given["components"] = np.tile(given["terminal"], (len(self.starts), 1))
            if np.isnan(paid := _payments(self._payoff, PathSummary(spot, self._observed.needs, None, **given))).all():
                return None
            found.append(_is_bend(np.nan_to_num(paid), spot))
        moves = _MOVES[1:-1][found[0] & found[1]]
        return np.where(np.abs(moves) > _NEAREST, moves, 0.0)


def _is_bend(paid: Array, spot: float) -> NDArray[np.bool_]:
    """At each of the inner `_MOVES`, whether the slope changes far more than it does beside it, or by rounding."""
    with np.errstate(all="ignore"):
        changes = np.abs(np.diff(np.diff(paid) / np.diff(_MOVES)))
        rounding = 1e-14 * (np.abs(paid[1:-1]) + abs(spot)) / np.diff(_MOVES)[1:]
    return changes > _SHARPER * (np.maximum(np.roll(changes, 2), np.roll(changes, -2)) + rounding)


def _numbers(value: object) -> Array:
    if isinstance(value, dict | list):
        return np.concatenate([[], *map(_numbers, value.values() if isinstance(value, dict) else value)])
    return np.array([value] if isinstance(value, int | float) and math.isfinite(value) else [], float)
