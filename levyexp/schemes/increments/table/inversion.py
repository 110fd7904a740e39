"""The distribution function of a Lévy process at any time, from its exponent on the imaginary axis.

With φ the characteristic function of Y = X_t − centre, Gil-Pelaez's formula gives, for x > 0,

    P(±Y > x) = (1/π) ∫ (±Im φ(u)·cos ux − (Re φ(u) − 1)·sin ux) du/u.

In log u and log x both integrals are convolutions, and the Mellin transforms of the sine and the cosine are known. So
two FFTs give the law at every scale at once, from a peak of width 1e-12 to a tail that falls like a power. No contour
leaves the axis, so it does not matter how the exponent grows, or how it was continued, away from there.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage, special

from levyexp.errors import SamplingError
from levyexp.models.tails import Side
from levyexp.models.views import Levy
from levyexp.payoffs.summary import Array

# A normal of this deviation is added to X_t, so that φ dies out even if the law has an atom.
_BLUR = 1e-13
SMALLEST_SIZE = 9 * _BLUR
"""Nothing nearer to the centre than this is told apart."""
# A tail is cut off where a bound on its probability is below exp(−_NEGLIGIBLE).
_NEGLIGIBLE = 37
_LARGEST_SIZE = 1e120
# The FFT wraps small sizes round to large ones, and this margin in log x lets them fade first.
_MARGIN = 28
_SIZES_PER_FREQUENCY = 3
# Frequencies count as alive while |φ| is above exp(−_ALIVE).
_ALIVE = 14
# What is aliased spreads over the whole spectrum, and is about this many times what shows at its top.
_ALIASED = 2
_ROUNDING = 1e-14


class Unresolved(NamedTuple):
    """What an inversion may have smoothed away, by Esseen's inequality and its like for a kink."""

    probability: float
    """(1/π) ∫ |r| du/u: at most so much of P(X_t ≤ x), at any x."""
    size: float
    """(1/π) ∫ |r| du/u²: at most so much of E max(X_t − x, 0)."""


class Marginal(NamedTuple):
    """`distribution[k]` is P(Y ≤ ±SMALLEST_SIZE·exp(step·(|k − middle| − 1/2))), with the sign of k − middle."""

    centre: float
    distribution: Array
    middle: float
    step: float

    @property
    def furthest(self) -> float:
        """From the centre, on the longer side."""
        return SMALLEST_SIZE * math.exp(self.step * max(self.middle, len(self.distribution) - self.middle))

    def below(self, x: Array) -> Array:
        """P(X_t ≤ x)."""
        y = x - self.centre
        distance = 0.5 + np.log(np.maximum(np.abs(y) / SMALLEST_SIZE, 1)) / self.step
        position = np.clip(self.middle + np.copysign(distance, y), 1, len(self.distribution) - 3)
        cell = position.astype(int)
        (constant, linear, square, cube), share = self._cubic(cell), position - cell
        return np.clip(constant + share * (linear + share * (square + share * cube)), 0, 1)

    def quantile(self, probability: Array) -> Array:
        cell = np.clip(np.searchsorted(self.distribution, probability) - 1, 1, len(self.distribution) - 3)
        constant, linear, square, cube = self._cubic(cell)
        wanted, rise = probability - constant, np.maximum(linear + square + cube, 1e-300)
        share = np.clip(wanted / rise, 0, 1)
        for _ in range(2):  # Newton's method, held within the cell
            slope = np.maximum(linear + share * (2 * square + 3 * share * cube), rise / 4)
            share = np.clip(share - (share * (linear + share * (square + share * cube)) - wanted) / slope, 0, 1)
        position = cell + share - self.middle
        return self.centre + np.copysign(SMALLEST_SIZE * np.exp(self.step * (np.abs(position) - 0.5)), position)

    def _cubic(self, cell: NDArray[Any]) -> tuple[Array, Array, Array, Array]:
        """The coefficients of the polynomial through the four nearest nodes."""
        before, first, second, after = (self.distribution[cell + k] for k in range(-1, 3))
        square, cube = (before + second) / 2 - first, (after - before) / 6 + (first - second) / 2
        return first, second - first - square - cube, square, cube


class _Reach:
    """How far sign·X_t can go."""

    def __init__(self, levy: Levy, sign: float) -> None:
        side: Side = "up" if sign > 0 else "down"
        self.tail, self.activity = levy.jumps.tail(side), abs(float(levy.cumulant(1j).real))
        exponents = np.append(2.0 ** np.arange(-12, 44), self.tail.tempering * np.array([0.3, 0.6, 0.8, 0.9, 0.97]))
        exponents = exponents[exponents < self.tail.tempering]
        cumulants = levy.cumulant(sign * exponents).real
        self.exponents, self.cumulants = (each[np.isfinite(cumulants)] for each in (exponents, cumulants))

    def at(self, time: float) -> float:
        if len(self.exponents):  # Chernoff's bound
            return float(np.min((time * self.cumulants + _NEGLIGIBLE) / self.exponents))
        log_size = (math.log(max(time * self.activity, 1e-3)) + _NEGLIGIBLE) / max(self.tail.alpha, 0.01)
        return math.exp(min(log_size, math.log(_LARGEST_SIZE)))


class Inversion:
    """The laws of direction·X_t up to a longest time, from frequencies that are `step` apart in log u."""

    def __init__(self, levy: Levy, direction: float, longest: float, step: float, from_tails: bool = False) -> None:
        self.step, self.from_tails, self.sigma = step, from_tails, levy.sigma
        self.reaches = _Reach(levy, -direction), _Reach(levy, direction)
        largest = 2 * sum(abs(reach.at(longest)) for reach in self.reaches) + 1
        if not math.isfinite(largest):
            raise SamplingError(
                "the model's exponent overflows, so no table of increments can be built: check its scale"
            )
        self.count = count = fft.next_fast_len(math.ceil((math.log(largest / _BLUR) + _MARGIN) / step), real=True)
        self.frequencies = 9 / _BLUR * np.exp(step * np.arange(1 - count, 1))
        self.exponent = levy.cumulant(1j * direction * self.frequencies)
        self.blur = np.exp(-((_BLUR * self.frequencies) ** 2) / 2)
        # A sharp end to the spectrum would spread the rounding at one scale over all the others.
        self.taper = special.erfc(22 * (2 * fft.rfftfreq(count) - 0.75)) / 2
        self.multipliers = self._multipliers()

    @property
    def linear_drift(self) -> float:
        """Under finite variation, the slope between the jumps."""
        return float(self.exponent[-1].imag / self.frequencies[-1])

    def _multipliers(self) -> Array:
        """∫ u^(s−1)·sin ux du is Γ(s)·sin(πs/2)·x^−s, and likewise for the cosine. Here s = iω."""
        omega = 2 * math.pi * fft.rfftfreq(self.count, self.step)[1:]
        phase = 1j * omega * math.log(self.frequencies[0] * SMALLEST_SIZE)
        common = np.exp(special.loggamma(1j * omega) + math.pi * omega / 2 - phase) / (2 * math.pi)
        common *= self.taper[1:] * _SIZES_PER_FREQUENCY
        fading = np.exp(-math.pi * omega)
        return np.pad([1j * common * (1 - fading), common * (1 + fading)], ((0, 0), (1, 0)))

    def _spectra(self, time: float) -> tuple[float, Array]:
        """The centre over the time; and the transforms, in log u, of the real and imaginary parts of φ − 1."""
        # φ turns slowest, and so needs the fewest frequencies, about the centre that its last live frequency sees.
        alive = np.flatnonzero(time * self.exponent.real > -_ALIVE)
        last = alive[-1] if len(alive) else 0
        slope = self.exponent[last].imag / self.frequencies[last]
        less_one = np.expm1(time * (self.exponent - 1j * slope * self.frequencies)) * self.blur
        return slope, fft.rfft([less_one.real, less_one.imag])

    def unresolved(self, time: float) -> Unresolved:
        """From the part r(u) of φ that changes too fast for these frequencies, as it does if the law has many peaks.

        Some of it shows at the top of the spectrum. But φ can also die out and revive wholly between two frequencies.
        Its log then bends sharply there, and comes near to 0.
        """
        rough = np.hypot(*fft.irfft(self._spectra(time)[1] * (1 - self.taper), self.count))
        rounding = ndimage.maximum_filter1d(_ROUNDING * (1 + time * np.abs(self.exponent) * self.blur), 41)
        log_size = time * self.exponent.real
        bends = ndimage.maximum_filter1d(np.abs(np.diff(log_size, 2, prepend=0, append=log_size[-1])), 3)
        highest = np.minimum(log_size + bends, -time * (self.sigma * self.frequencies) ** 2 / 2)
        missed = np.maximum(_ALIASED * (rough - rounding), np.where(bends > 0.5, np.exp(highest) * self.blur, 0))
        missed *= self.step / math.pi
        # In the log price a kink's transform has no pole at 0, so rounding at the lowest frequencies is not magnified.
        return Unresolved(float(missed.sum()), float(np.sum(missed / np.hypot(self.frequencies, 0.1))))

    def at(self, time: float) -> Marginal:
        slope, spectra = self._spectra(time)
        sine, cosine = fft.irfft(np.conj(spectra * self.multipliers), _SIZES_PER_FREQUENCY * self.count)
        step, tails = self.step / _SIZES_PER_FREQUENCY, []
        for sign, reach in zip((-1, 1), self.reaches, strict=True):
            furthest = max((reach.at(time) - sign * slope * time) / SMALLEST_SIZE, 1)
            sizes = min(math.ceil(math.log(furthest) / step) + 4, len(sine))
            # The term ω = 0 is a constant, and for the cosine a multiple of log x. The tail is 0 at its furthest.
            ramp = spectra[1, 0].real / self.count / math.pi * step * np.arange(sizes)
            tail = sign * (cosine[:sizes] - ramp) - sine[:sizes]
            tails.append(tail - tail[-1])
        distribution = np.concatenate([tails[0][::-1], 1 - tails[1]])
        return Marginal(slope * time, _made_monotone(distribution, self.from_tails), len(tails[0]) - 0.5, step)


def _made_monotone(distribution: Array, from_tails: bool) -> Array:
    """From the median outwards, so that rounding far out in a tail moves nothing nearer; or from the tails inwards.

    Where too few frequencies leave ripples, one way follows their crests and the other their troughs. So a check that
    goes the other way than the table sees the ripples' whole height.
    """
    lower, upper = np.split(distribution, [int(np.argmax(distribution >= 0.5))])
    if from_tails:
        return np.maximum.accumulate(np.concatenate([lower, np.minimum.accumulate(upper[::-1])[::-1]]))
    return np.concatenate([np.minimum.accumulate(lower[::-1])[::-1], np.maximum.accumulate(upper)])
