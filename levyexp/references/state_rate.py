"""European and digital payoffs under a jump rate that depends on the price, from the backward equation.

In x = log(S / strike):  u_t = (μ − λ(x)·m)·u_x + σ²/2·u_xx + λ(x)·(E u(x + Y) − u).
Everything is of second order, and three grids are combined by Richardson extrapolation.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import interpolate, linalg, special

from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.jumps import DoubleExponentialJumps, Jumps, LogNormalJumps, mean_move
from levyexp.payoffs.summary import Array
from levyexp.references.base import Exponent, NoReferenceError, Value

_COARSE_STEPS = 24
_MOST_COARSE_NODES = 520
# Under an unbounded rate the grid ends where this many jumps are expected.
_FASTEST_JUMPS = 2000


class _Equation(NamedTuple):
    drift: float
    """The drift of x, before the compensator."""
    jumps: Jumps
    rate_factor: float
    is_killed: bool
    """Whether a path that leaves at the top is lost. Otherwise the value outside the grid is that at its end."""


class StateRateLaw:
    """The put, the digital and the forward at one strike. That is a price, and nothing is discounted."""

    def __init__(self, model: JumpDiffusion, maturity: float, strike: float) -> None:
        assert model.state_rate is not None
        if model.sigma == 0 or not model.sources or strike == 0:
            raise NoReferenceError("the method for a state-dependent rate needs a positive sigma, rate and strike")
        self.model, self.maturity, self.strike = model, maturity, strike
        self.shape, self.jumps = model.state_rate.shape, model.sources[0]
        self.mean_jump = mean_move(self.jumps)
        self.start = math.log(model.spot / strike)
        self.low = min(self.start, 0) - min(Exponent.of(model.process).reach(maturity, -1), 8)
        self.high = max(self.start, 0) + min(Exponent.of(model.process).reach(maturity, 1), 8)
        if self.shape.exponent:
            self.high = max(self.start + math.log(_FASTEST_JUMPS / self.jumps.rate / maturity) / self.shape.exponent, 1)
            self.high = min(self.high, self.start + 12)
        self.spacing = max(model.sigma * math.sqrt(maturity) / 5, (self.high - self.low) / _MOST_COARSE_NODES)
        self.plain = _Equation(model.rate - model.dividend - model.sigma**2 / 2, self.jumps, 1.0, False)

    def put(self) -> Value:
        return self._extrapolated(self.plain, lambda x: self.strike * np.maximum(-np.expm1(x), 0))

    def below(self) -> Value:
        return self._extrapolated(self.plain, lambda x: np.heaviside(-x, 0.5))

    def forward(self) -> Value:
        """Under an unbounded rate the price is only a local martingale. What its mean keeps is the probability that it
        does not explode under the measure that has it as the numeraire."""
        model = self.model
        full = model.spot * math.exp((model.rate - model.dividend) * self.maturity)
        if not self.shape.exponent:
            return Value(full)
        tilted = _Equation(self.plain.drift + model.sigma**2, _tilted(self.jumps), 1 + self.mean_jump, True)
        return self._extrapolated(tilted, np.ones_like).times(full)

    def _extrapolated(self, equation: _Equation, payoff: Callable[[Array], Array]) -> Value:
        values = np.array([self._solve(equation, payoff, refinement, 0.0) for refinement in (1, 2, 4)])
        once = (4 * values[1:] - values[:-1]) / 3
        truncation = abs(values[0] - self._solve(equation, payoff, 1, 1.0))
        return Value(float(16 * once[1] - once[0]) / 15, float(abs(once[1] - once[0]) / 5 + 2 * truncation))

    def _solve(self, equation: _Equation, payoff: Callable[[Array], Array], refinement: int, margin: float) -> float:
        first, last = (round(end / self.spacing) * refinement for end in (self.low - margin, self.high + margin))
        x = np.arange(first, last + 1, dtype=np.float64) * (self.spacing / refinement)
        generator, steps = self._generator(equation, x), _COARSE_STEPS * refinement
        # Two-stage SDIRK: of second order, and it damps the payoff's kink and the fast jumps.
        gamma = 1 - math.sqrt(0.5)
        factors = linalg.lu_factor(np.eye(len(x)) - gamma * self.maturity / steps * generator, check_finite=False)
        u = payoff(x)
        for _ in range(steps):
            stage = linalg.lu_solve(factors, u, check_finite=False)
            u = linalg.lu_solve(factors, u + (1 - gamma) / gamma * (stage - u), check_finite=False)
        return float(interpolate.make_interp_spline(x, u, k=5)(self.start)) if np.isfinite(u).all() else math.nan

    def _generator(self, equation: _Equation, x: Array) -> Array:
        count, spacing = len(x), x[1] - x[0]
        rate = self.shape.at(self.strike * np.exp(x))[:, np.newaxis]
        offsets = np.arange(-count, count + 1)
        # The weights of piecewise linear interpolation are second differences of E(Y − y)⁺.
        beyond = -np.diff(_excess(equation.jumps, offsets * spacing)) / spacing
        ahead = beyond[count + np.arange(-1, count) - np.arange(count)[:, np.newaxis]]
        weights = -np.diff(ahead, axis=1)
        weights[:, 0] += 1 - ahead[:, 0]
        weights[:, -1] += 0 if equation.is_killed else ahead[:, -1]
        generator = rate * equation.rate_factor * (weights - np.eye(count))
        slope = (equation.drift - rate[:, 0] * self.mean_jump) / (2 * spacing)
        curvature, nodes = self.model.sigma**2 / (2 * spacing**2), np.arange(count)
        generator[nodes, nodes] -= 2 * curvature
        generator[nodes, np.maximum(nodes - 1, 0)] += curvature - slope
        generator[nodes[:-1], nodes[1:]] += (curvature + slope)[:-1]
        generator[-1, -1] += 0 if equation.is_killed else curvature + slope[-1]
        return generator


def _excess(jumps: Jumps, level: Array) -> Array:
    """E(Y − level)⁺."""
    if isinstance(jumps, DoubleExponentialJumps):
        wings = sum(p / abs(eta) * np.exp(-np.maximum(eta * level, 0)) for p, eta in jumps.sides if eta > 0)
        below = sum(p / eta * -np.expm1(-np.maximum(eta * level, 0)) for p, eta in jumps.sides if eta < 0)
        return wings + below + np.maximum(-level, 0)
    assert isinstance(jumps, LogNormalJumps)
    std = jumps.std or 1e-12
    score = (jumps.mean - level) / std
    return std * (score * special.ndtr(score) + np.exp(-(score**2) / 2) / math.sqrt(2 * math.pi))


def _tilted(jumps: Jumps) -> Jumps:
    """The law of Y weighted by exp(Y)."""
    if isinstance(jumps, DoubleExponentialJumps):
        up = jumps.p_up * jumps.eta_up / (jumps.eta_up - 1) if jumps.p_up else 0.0
        p_up = up / float(jumps.transform(np.array(1 + 0j)).real)
        return jumps.model_copy(update={"p_up": p_up, "eta_up": jumps.eta_up - 1, "eta_down": jumps.eta_down + 1})
    assert isinstance(jumps, LogNormalJumps)
    return jumps.model_copy(update={"mean": jumps.mean + jumps.std**2})
