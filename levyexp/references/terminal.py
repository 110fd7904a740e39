"""Puts and digitals on exp(Y), from the law of Y. Here Y is X_T; in `average` it is an average of X."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy import special, stats

from levyexp.models.jumps import Complex, LogNormalJumps
from levyexp.models.views import Levy
from levyexp.payoffs.summary import Array
from levyexp.references.base import Exponent, NoReferenceError, Value
from levyexp.references.rays import Rays

_TILT = 0.04
_ROUNDING = 1e-14
_TAIL_ROUNDING = 1e-10  # relative, of a normal tail, which magnifies the rounding of its argument


class PriceLaw(ABC):
    """The law of exp(Y). Strikes are in units of the spot, and nothing is discounted."""

    @property
    @abstractmethod
    def forward(self) -> float: ...

    @abstractmethod
    def put(self, strike: float) -> Value: ...

    @abstractmethod
    def below(self, strike: float) -> Value:
        """P(exp(Y) ≤ strike)."""

    def option(self, is_call: bool, strike: float) -> Value:
        put = self.put(strike) if strike > 0 else Value(0.0)
        return put.plus(Value(self.forward, _ROUNDING * self.forward)).plus(-strike) if is_call else put


def normal_below(mean: Array | float, std: Array | float, level: Array | float) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return special.ndtr(np.nan_to_num(np.subtract(level, mean) / std, nan=np.inf))


def black_put(mean: Array | float, std: Array | float, strike: Array | float) -> Array:
    level, variance = np.log(strike), np.square(std)
    tilted = normal_below(mean + variance, std, level)
    return strike * normal_below(mean, std, level) - np.exp(np.minimum(mean + variance / 2, 700)) * tilted


class NormalMixture(PriceLaw):
    """Merton's series: given the number of jumps, X_T is normal."""

    def __init__(self, levy: Levy, maturity: float) -> None:
        jumps = levy.jumps.sources[0] if levy.jumps.sources else LogNormalJumps(rate=0, mean=0, std=0)
        assert isinstance(jumps, LogNormalJumps)
        expected = jumps.rate * maturity
        counts = np.arange(max(int(expected - 12 * math.sqrt(expected)), 0), expected + 12 * math.sqrt(expected) + 30)
        self.weights = stats.poisson.pmf(counts, expected)
        self.weights /= self.weights.sum()
        self.means = levy.linear_drift * maturity + counts * jumps.mean
        self.stds = np.sqrt(levy.sigma**2 * maturity + counts * jumps.std**2)
        self._log_forward = maturity * levy.growth
        # The chances of the counts that are left out: as they are, and with the price as numeraire.
        rates = expected * np.exp([0, min(jumps.mean + jumps.std**2 / 2, 700)])
        self._left_out = stats.poisson.sf(counts[-1], rates) + stats.poisson.cdf(counts[0] - 1, rates)

    @property
    def forward(self) -> float:
        return math.exp(self._log_forward)

    def put(self, strike: float) -> Value:
        return Value(float(self.weights @ black_put(self.means, self.stds, strike)), _ROUNDING * strike)

    def option(self, is_call: bool, strike: float) -> Value:
        """Far out of the money, the option's own series is small term by term, and so keeps a small relative error."""
        by_parity, sign = super().option(is_call, strike), 1 if is_call else -1
        if not (strike > 0 and self.stds.all()):
            return by_parity
        level, variances = -sign * math.log(strike), self.stds**2
        cash = strike * self.weights @ normal_below(-sign * self.means, self.stds, level)
        shares = self.weights * np.exp(np.minimum(self.means + variances / 2, 700))
        asset = shares @ normal_below(-sign * (self.means + variances), self.stds, level)
        error = _TAIL_ROUNDING * (cash + asset) + self._left_out @ [strike, self.forward]
        return min(by_parity, Value(float(sign * (asset - cash)), float(error) + 1e-300), key=lambda each: each.error)

    def below(self, strike: float) -> Value:
        return Value(float(self.weights @ normal_below(self.means, self.stds, math.log(strike))), _ROUNDING)


class FourierLaw(PriceLaw):
    """By inverting E exp(zY). A standard normal is subtracted first, which removes the pole at the contour's corner."""

    def __init__(self, process: Exponent, maturity: float) -> None:
        self.process = process
        self.maturity = maturity
        self._contours: dict[float, tuple[Rays, Complex]] = {}

    def log_transform(self, rays: Rays) -> Complex:
        return self.maturity * rays.values(self.process.cumulant)

    @property
    def forward(self) -> float:
        return math.exp(self.maturity * self.process.growth)

    def _contour(self, tilt: float) -> tuple[Rays, Complex]:
        if tilt not in self._contours:
            self._contours[tilt] = (rays := Rays(tilt, 22)), self.log_transform(rays)
        return self._contours[tilt]

    def _invert(self, strike: float, payoff: Callable[[Complex], Complex]) -> Value:
        """Leans the contour to whichever side the integrand decays on."""
        found = []
        for rays, log_transform in map(self._contour, (-_TILT, _TILT)):
            exponent = log_transform - rays.z * math.log(strike)
            # Once the transform has died out it is dropped, as far beyond it may overflow or be lost in rounding.
            is_alive = np.minimum.accumulate(exponent.real, axis=1) > -60
            terms = (np.where(is_alive, np.exp(exponent), 0) - np.exp(rays.z**2 / 2)) * payoff(rays.z)
            value = rays.integral(terms).real
            ends = 10 * np.abs(terms[:, [0, -1]]).sum()
            error = abs(value - rays.integral(terms, 2).real) + ends + _ROUNDING * np.abs(terms).max()
            if math.isfinite(error):
                found.append(Value(value, float(error)))
            if error < 100 * _ROUNDING:
                break
        if not found:
            raise NoReferenceError("the Fourier integral did not converge")
        return min(found, key=lambda value: value.error)

    def put(self, strike: float) -> Value:
        return self._invert(strike, lambda z: 1 / (z - 1)).plus(float(black_put(0.0, 1.0, 1.0))).times(strike)

    def below(self, strike: float) -> Value:
        return self._invert(strike, lambda z: -np.ones_like(z)).plus(0.5)


def terminal_law(levy: Levy, maturity: float) -> PriceLaw:
    if levy.jumps.is_compound_poisson and all(isinstance(jumps, LogNormalJumps) for jumps in levy.jumps.sources):
        return NormalMixture(levy, maturity)
    return FourierLaw(Exponent.of(levy), maturity)
