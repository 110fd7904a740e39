"""From a user's formula for an exponent to a Lévy measure that schemes and references can rely on.

`Formula` calls the user's code, and `checked_measure` says in which way, if any, it is the exponent of no Lévy process.

The formula need be right only within its strip, and only until it overflows. Beyond that reach the exponent is carried
on by its asymptote. The references also ask for it outside the strip, near the imaginary axis, where a log or a power
in the formula may have crossed its cut. There it is continued analytically from the axis.
"""

import math
import traceback
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from levyexp.errors import ArgumentError
from levyexp.models.jumps import Complex
from levyexp.models.measures import JumpMeasure
from levyexp.models.tails import SIDES, Side, Tail


class Formula:
    def __init__(self, exponent: Callable[[Complex], Any], strip: Callable[[], Any]) -> None:
        self._exponent = exponent
        ends = _called(strip, "strip()")
        try:
            self.low, self.high = map(float, ends)
        except (TypeError, ValueError):
            raise ArgumentError(f"strip() must return two real numbers, such as (-15, 15), not {ends!r}") from None
        if not self.low <= 0 <= self.high:
            raise ArgumentError(f"strip() is ({self.low:g}, {self.high:g}), but must run from at most 0 to at least 0")

    def __call__(self, z: Complex) -> Complex:
        """The exponent at a flat array of points."""
        with np.errstate(all="ignore"):
            values = np.asarray(_called(lambda: self._exponent(np.array(z, complex)), "exponent(z)"))
        if values.shape != z.shape or values.dtype.kind not in "cfi":
            raise ArgumentError("exponent(z) must return an array with one number for each entry of z")
        return values.astype(complex)

    @property
    def is_linear(self) -> bool:
        return not self(1j * np.geomspace(1e-2, 1e2, 8)).real.any()

    def tail(self, side: Side) -> Tail:
        """Nothing is known of the strip's ends, so they count as outside it."""
        if tempering := abs(self.high if side == "up" else self.low):
            return Tail() if math.isinf(tempering) else Tail(tempering, -1.0)
        # A tail that falls like x^−α makes the exponent of order |z|^α near 0.
        larger, smaller = self(np.array([1e-3j, 1e-4j])).real
        order = math.log10(larger / smaller) if larger < smaller < 0 else 2
        return Tail(0.0, min(round(order, 2), 1.99))


def _called(method: Callable[[], Any], name: str) -> Any:
    try:
        return method()
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        hint = (
            "; z is a complex array, so use NumPy's functions" if "z" in name and isinstance(error, TypeError) else ""
        )
        raise ArgumentError(
            f"{name} failed at {frame.filename}:{frame.lineno}: {type(error).__name__}: {error}{hint}"
        ) from None


# The continuation is a polynomial in log |z| over this much on each side, and serves up to this angle from the axis.
_HALF_WIDTH, _WIDEST_ANGLE = 0.5, 0.15
_NODES = chebyshev.chebpts1(20)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))


class _Asymptote:
    """κ(iu) = A·u^α + iBu + C, through the formula's values at three points from half of `reach` up to it."""

    def __init__(self, formula: Formula, reach: float) -> None:
        self.reach, shares = reach, np.sqrt([0.25, 0.5, 1])
        values = formula(1j * reach * shares)
        first, second = -np.diff(values.real)
        is_falling = min(first, second) > 1e-6 * abs(values.real[-1])
        order = min(max(2 * math.log2(second / first), -2), 2) if is_falling else -2.0
        self.order = order + 1e-6 if abs(order - round(order)) < 1e-7 else order  # 0 and 1 are limits
        power, bend = self._terms(shares)
        self.real = np.linalg.solve(np.transpose([power, shares**0])[1:], values.real[1:])
        self.imaginary = np.linalg.solve(np.transpose([bend, shares, shares**0]), values.imag)

    def _terms(self, share: Complex) -> tuple[Complex, Complex]:
        """The power; and the same less its tangent, which tends to u·log u as α tends to 1."""
        power = np.expm1(self.order * np.log(share)) / self.order
        return power, (power - share + 1) / (self.order - 1)

    def __call__(self, z: Complex) -> Complex:
        power, bend = self._terms(share := -1j * z / self.reach)
        (a, c), (b, slope, d) = self.real, self.imaginary
        return a * power + c + 1j * (b * bend + slope * share + d)


class ExponentMeasure(JumpMeasure):
    """With no density there is no telling large jumps from small. So all count as large, and none is compensated."""

    def __init__(self, formula: Formula, reach: float) -> None:
        self.formula, self.reach = formula, reach
        self.asymptote = _Asymptote(formula, reach if math.isfinite(reach) else 1e8)

    def other_approximation(self) -> JumpMeasure:
        return self if math.isinf(self.reach) else ExponentMeasure(self.formula, self.reach / 2)

    def cumulant(self, z: Complex) -> Complex:
        flat = np.ravel(z).astype(complex)
        upper = flat.real + 1j * np.abs(flat.imag)
        values = self._within_strip(upper)
        is_outside = (upper.real < self.formula.low) | (upper.real > self.formula.high)
        if (is_near := is_outside & (np.abs(upper.real) < _WIDEST_ANGLE * upper.imag)).any():
            values[is_near] = self._continued(upper[is_near], values[is_near])
        if (is_removable := np.isnan(values) & (upper.imag == 0)).any():  # as where two gamma functions have poles
            values[is_removable] = self.formula(upper[is_removable] + 1e-7j).real
        values[is_outside & (upper.imag == 0)] = math.inf
        return np.where(flat.imag < 0, values.conj(), values).reshape(np.shape(z))

    def _within_strip(self, z: Complex) -> Complex:
        values, is_far = np.where(z == 0, 0, self.formula(z)), z.imag > self.reach
        values[is_far] = self.asymptote(z[is_far])
        return values

    def _continued(self, z: Complex, written: Complex) -> Complex:
        """The formula's own values stand where they agree with the continuation, to within its error."""
        on_axis = 1j * np.outer(np.exp(_HALF_WIDTH * _NODES), np.abs(z))
        coefficients = np.einsum("kn,nz->kz", _TO_COEFFICIENTS, self._within_strip(on_axis.ravel()).reshape(-1, len(z)))
        continued = chebyshev.chebval(1j * np.angle(-1j * z) / _HALF_WIDTH, coefficients, tensor=False)
        error = 100 * np.abs(coefficients[-3:]).max(axis=0) + 1e-11 * np.abs(continued)
        return np.where(np.abs(written - continued) <= error, written, continued)

    def tail(self, side: Side) -> Tail:
        return self.formula.tail(side)

    @property
    def is_empty(self) -> bool:
        return self.formula.is_linear

    @property
    def index(self) -> float:
        return round(max(self.asymptote.order, 0.0), 3)

    @cached_property
    def large_jump_mean(self) -> float:
        """The exponent's slope at 0."""
        if radius := min(-self.formula.low, self.formula.high, 1) / 2:  # by Cauchy's integral
            circle = radius * np.exp(2j * math.pi * np.arange(0.5, 48) / 48)
            return float(np.mean(self.formula(circle) / circle).real)
        if heavy := [side for side in SIDES if not self.tail(side).has_moment(0, 1)]:
            return sum(math.inf if side == "up" else -math.inf for side in heavy)
        # Im κ(iu) / u comes to the mean like a power of u, which Aitken's extrapolation takes off.
        frequencies = 1e-4 / 4.0 ** np.arange(3)
        slopes = self.formula(1j * frequencies).imag / frequencies
        first, second = np.diff(slopes)
        return float(slopes[-1] + (second**2 / (first - second) if abs(second) < 0.999 * abs(first) else 0))

    @property
    def small_jump_mean(self) -> float:
        return 0.0


# Up to here the formula must work. Beyond, it may overflow, and is then carried on by its asymptote.
_LEAST_REACH = 200.0
_FREQUENCIES = np.geomspace(1e-4, 1e14, 360)
_RELATIVE_STEP, _MOST_NOISE = 2.0**-24, 1e-7
_ROUNDING = 1e-9


def checked_measure(formula: Formula) -> ExponentMeasure:
    """The measure that has this exponent. Raises `ArgumentError` if the formula is that of no Lévy process."""
    values = formula(1j * _FREQUENCIES)
    if (is_bad := ~np.isfinite(values) & (_FREQUENCIES < _LEAST_REACH)).any():
        raise ArgumentError(
            f"exponent(z) is {'NaN' if np.isnan(values[is_bad][0]) else 'infinite'} at z = "
            f"{_FREQUENCIES[is_bad][0]:.3g}i, but must be finite on the imaginary axis: check the parameters, and "
            "write it so that nothing overflows"
        )
    rounding = _ROUNDING * (1 + abs(formula(np.array([1j]))[0]))
    at_zero = next((value for value in formula(np.array([0, 1e-100j])) if np.isfinite(value)), 0)
    if abs(at_zero) > rounding:
        shown = at_zero if at_zero.imag else at_zero.real
        raise ArgumentError(f"exponent(0) is {shown:.6g}, but must be 0, as it is log E exp(0): subtract that")
    measure = ExponentMeasure(formula, _reach(formula, values))
    _check_axis(formula, min(measure.reach, 1e8), rounding)
    for end in (formula.low, formula.high):
        _check_strip(formula, end, rounding)
    return measure


def _reach(formula: Formula, values: np.ndarray) -> float:
    """How far along the imaginary axis the formula neither overflows nor loses its digits."""
    before, after = (formula(1j * _FREQUENCIES * (1 + step)) for step in (-_RELATIVE_STEP, _RELATIVE_STEP))
    with np.errstate(all="ignore"):
        is_smooth = np.abs(before - 2 * values + after) <= _MOST_NOISE * np.fmax.accumulate(np.abs(values))
    failing = _FREQUENCIES[~(is_smooth & np.isfinite(values)) & (_FREQUENCIES >= _LEAST_REACH)]
    return 0.8 * float(failing[0]) if len(failing) else math.inf


def _check_axis(formula: Formula, reach: float, rounding: float) -> None:
    frequencies = np.geomspace(1e-2, reach / 6, 80)[:, np.newaxis] * np.arange(7)
    values, mirrored = (formula(sign * frequencies[:, 1:].ravel()).reshape(-1, 6) for sign in (1j, -1j))
    slack = rounding + 1e-6 * np.abs(values).max(axis=1)

    def first(is_wrong: np.ndarray) -> str:
        return f"z = {frequencies[np.argmax(is_wrong), -1]:.3g}i"

    if (grows := values.real.max(axis=1) > slack).any():
        raise ArgumentError(
            f"exponent(z) grows along the imaginary axis: its real part is positive by {first(grows)}, and must be at "
            "most 0. Check its sign, and that it is log E exp(z·J), with no factor i"
        )
    if (is_lopsided := ~(np.abs(values - mirrored.conj()).max(axis=1) <= slack)).any():
        raise ArgumentError(
            f"exponent(z) is not the conjugate of exponent(−z) near {first(is_lopsided)}, as it is for real jumps: "
            "check that it is log E exp(z·J), with no factor i, and that no log or power meets its branch cut"
        )
    # Schoenberg: κ is an exponent only if κ(i(u − v)) − κ(iu) − κ(−iv) is a positive semidefinite kernel.
    lags = np.subtract.outer(np.arange(6), np.arange(6))
    at_lags = np.pad(values, ((0, 0), (1, 0)))[:, np.abs(lags)]
    kernels = np.where(lags < 0, at_lags.conj(), at_lags) - values[:, :, np.newaxis] - values.conj()[:, np.newaxis]
    if (is_indefinite := np.linalg.eigvalsh(kernels)[:, 0] < -20 * slack).any():
        raise ArgumentError(
            f"exponent(z) is that of no Lévy process: near {first(is_indefinite)} it would need negative "
            "probabilities. Check the ranges of its parameters, and that no log or power meets its branch cut"
        )


def _check_strip(formula: Formula, end: float, rounding: float) -> None:
    """Between 0 and an end of the strip, an exponent is real and convex."""
    if end == 0:
        return
    furthest = 0.99987 * min(abs(end), 1e6)  # so that no point is a round number, where a formula may be 0/0
    sizes = np.geomspace(1e-3 * min(furthest, 1), furthest, 300)[:-1], np.linspace(0, furthest, 400)[1:]
    x = math.copysign(1, end) * np.unique(np.concatenate(sizes))
    values = formula(x + 0j)
    # A value may overflow on its way up, as Merton's does.
    usable = int(np.argmax(~(values.real < 1e100))) if (values.real >= 1e10).any() else 0
    x, values = x[: usable or None], values[: usable or None]
    slack = rounding + 1e-7 * np.abs(values)
    is_wrong = ~(np.abs(values.imag) <= slack) | ~np.isfinite(values)
    with np.errstate(all="ignore"):
        share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
        is_wrong[1:-1] |= values.real[1:-1] > (1 - share) * values.real[:-2] + share * values.real[2:] + slack[1:-1]
    if is_wrong.any():
        raise ArgumentError(
            f"strip() is too wide: it reaches {end:g}, but near z = {x[np.argmax(is_wrong)]:.3g} the exponent stops "
            "being finite, real and convex. End the strip at the first pole or branch point"
        )
