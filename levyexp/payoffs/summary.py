"""What a payoff asks to know about a path, and the arrays that a scheme gives in answer."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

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

    @property
    def is_terminal(self) -> bool:
        return self.extremum is None and self.average is None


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
    above_threshold: Array
    """The probability that the terminal price is above the threshold."""

    def __init__(self, spot: float, needs: Needs, weight: Array | None = None, **given: Array) -> None:
        self.spot = spot
        self.needs = needs
        self.weight = weight
        vars(self).update(given)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or "needs" not in vars(self):
            raise AttributeError(name)
        value = vars(self)[name] = self._derive(name)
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
            return (self.terminal > needs.threshold).astype(float)
        if name == "survival" and needs.barrier is not None:
            level = np.log(needs.barrier / self.spot)
            survived = self.log_maximum < level if needs.extremum == "maximum" else self.log_minimum > level
            return survived.astype(float)
        raise AttributeError(f"the path summary has no '{name}': ask for it in the payoff's needs()")
