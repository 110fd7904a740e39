"""What a payoff asks to know about a path, and the arrays that a scheme gives in answer."""

import math
import traceback
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from levyexp.errors import ArgumentError
from levyexp.payoffs.dates import GivenDates, parse_dates
from levyexp.text.hints import suggest

Array = NDArray[np.float64]

# Prices stop short of infinity, so that a knocked-out or weightless path times its price is 0 and not NaN.
LARGEST_LOG = 600.0


@dataclass(frozen=True)
class Needs:
    """Every scheme gives the terminal value. These are the extras."""

    extremum: Literal["maximum", "minimum"] | None = None
    extremum_time: bool = False
    barrier: float | None = None
    """The extremum matters only through whether it reaches this price, so a scheme may give that probability."""
    threshold: float | None = None
    """The payoff is a function of whether the terminal price is above this, so a scheme may give that probability."""
    average: Literal["arithmetic", "geometric"] | None = None
    all_components: bool = False
    """The payoff makes sense for a model with several components, and reads `components`."""
    logarithms: bool = False
    """The payoff takes the log of a price, which a scheme must then keep positive."""
    vanishes_on_hit: bool = False
    """A path that reaches the `barrier` pays nothing, so a scheme may draw only paths that survive, and weight them."""
    dates: GivenDates | None = None
    """The extremum, the average and any barrier are those on these dates: so many equally spaced, or their times."""
    corridor: tuple[float, float] | None = None
    """For built-in payoffs only: `survival` is that of staying between these two prices."""
    cash_at_hit: bool = False
    """For built-in payoffs only: a sum is paid when the `barrier` is reached."""

    def __post_init__(self) -> None:
        for key, choices in (("extremum", ("maximum", "minimum")), ("average", ("arithmetic", "geometric"))):
            if getattr(self, key) not in (None, *choices):
                self._refuse(key, " or ".join(map(repr, choices)))
        for key in ("barrier", "threshold"):
            level = getattr(self, key)
            if level is not None and (isinstance(level, bool) or not isinstance(level, Real) or math.isnan(level)):
                self._refuse(key, "a price")
        if self.vanishes_on_hit and (self.barrier is None or self.extremum is None):
            self._refuse("vanishes_on_hit", "given together with barrier and extremum")
        if self.dates is not None:
            try:
                object.__setattr__(self, "dates", parse_dates(self.dates))
            except ValueError as fault:
                raise ArgumentError(f"Needs(dates=...): {fault}") from None

    def _refuse(self, key: str, expected: str) -> None:
        written = traceback.extract_stack(limit=4)[0]
        raise ArgumentError(
            f"{written.filename}:{written.lineno}: Needs({key}={getattr(self, key)!r}): {key} must be {expected}"
        )

    @property
    def is_terminal(self) -> bool:
        return self.extremum is None and self.average is None and self.corridor is None

    @property
    def barriers(self) -> tuple[float, ...]:
        """The prices that `survival` is about."""
        return self.corridor or (() if self.barrier is None else (self.barrier,))


_PRICES = ("terminal", "terminal_std", "maximum", "minimum", "average", "components")
_HOW_TO_ASK = {
    "maximum": "extremum='maximum'",
    "minimum": "extremum='minimum'",
    "extremum_time": "extremum and extremum_time=True",
    "average": "average='arithmetic' or 'geometric'",
    "survival": "extremum and barrier",
    "above_threshold": "threshold",
}


class PathSummary:
    """One entry per path, of the quantities that were asked for.

    `terminal`, `maximum`, `minimum` and `average` are prices. `log_terminal`, `log_maximum` and `log_minimum` are the
    same for X = log(S / spot): a scheme gives either form, and the other is derived when first read. `components` has
    a row for each component's terminal value, and `extremum_time` is in years.
    """

    terminal: Array
    maximum: Array
    minimum: Array
    log_terminal: Array
    log_maximum: Array
    log_minimum: Array
    extremum_time: Array
    average: Array
    components: Array
    drawdown: Array
    """1 − S_T / max S."""
    survival: Array
    """The probability that the barrier was not reached."""
    surviving_terminal: Array
    """The terminal price to be multiplied by `survival`. Where paths are drawn given survival, it is that of those."""
    cash_at_hit: Array
    """In the mean, what 1 that is paid at the hit has grown to by maturity. With no hit it is 0."""
    above_threshold: Array
    """The probability that the terminal price is above the threshold."""

    def __init__(self, spot: float, needs: Needs, weight: Array | None = None, **given: Array) -> None:
        self.spot = spot
        self.needs = needs
        self.weight = weight
        vars(self).update(given)

    def for_reader(self, spot: float, needs: Needs) -> "PathSummary":
        """The same log returns, from another spot or with another threshold."""
        given = {name: each for name, each in vars(self).items() if name not in ("spot", "needs", "above_threshold")}
        if spot != self.spot:
            given |= {name: given[name] * (spot / self.spot) for name in _PRICES if name in given}
        return PathSummary(spot, needs, **given)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or "needs" not in vars(self):
            raise AttributeError(name)
        setattr(self, name, value := self._derive(name))
        return value

    def _derive(self, name: str) -> Array:
        given, needs = vars(self), self.needs
        if f"log_{name}" in given:
            price = np.exp(np.minimum(given[f"log_{name}"], LARGEST_LOG))
            price *= self.spot
            return price
        if name.startswith("log_") and name[4:] in given:
            return np.log(given[name[4:]] / self.spot)
        if name == "drawdown":
            if "maximum" in given:
                return 1 - self.terminal / self.maximum
            return 1 - np.exp(self.log_terminal - self.log_maximum)
        if name == "components":
            return self.terminal[np.newaxis]
        if name == "above_threshold" and needs.threshold is not None:
            if "terminal_std" in given:  # S_T is normal given the rest of the path, and `components` holds its mean
                return _normal_above(self.components[0], given["terminal_std"], needs.threshold)
            return (self.terminal > needs.threshold).astype(float)
        if name == "surviving_terminal":
            return self.terminal
        if name == "survival" and needs.corridor:
            return ((self.minimum > needs.corridor[0]) & (self.maximum < needs.corridor[1])).astype(float)
        if name == "survival" and needs.barrier is not None:
            return self._survived(needs.barrier).astype(float)
        if needs.extremum and name.removeprefix("log_") in {"maximum", "minimum"} - {needs.extremum}:
            raise AttributeError(f"the path summary has the {needs.extremum}, and no scheme gives both extrema")
        raise AttributeError(f"the path summary has no '{name}': {_how_to_get(name)}")

    def _survived(self, barrier: float) -> NDArray[np.bool_]:
        extremum = self.needs.extremum
        if extremum is None:
            raise AttributeError("survival needs the barrier's side: add extremum='maximum' or 'minimum' to needs()")
        if extremum in vars(self):
            reached, level = getattr(self, extremum), barrier
        else:
            reached, level = getattr(self, f"log_{extremum}"), np.log(barrier / self.spot)
        return reached < level if extremum == "maximum" else reached > level


def _how_to_get(name: str) -> str:
    if asked := _HOW_TO_ASK.get(name.removeprefix("log_")):
        return f"ask for it in the payoff's needs(), with {asked}"
    names = ["terminal", "log_terminal", "components", "spot", *_HOW_TO_ASK]
    return f"no scheme gives that; {suggest(name, names)}"


def _normal_above(mean: Array, std: Array, threshold: float) -> Array:
    from scipy.special import ndtr

    certain = np.where(mean > threshold, math.inf, -math.inf)
    return ndtr(np.divide(mean - threshold, std, out=certain, where=std > 0))
