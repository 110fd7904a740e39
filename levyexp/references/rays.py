"""Contours for Fourier and Cauchy integrals: two rays from the origin, tilted slightly off the imaginary axis.

The tilt makes exp(−zx) decay, so no integral oscillates for ever. The nodes are evenly spaced in log |z|, so the range
is set by the decay and not by the maturity, and the trapezoid rule converges geometrically. No strip of analyticity is
needed, which an untempered side would not have.
"""

import math

import numpy as np

from levyexp.models.jumps import Complex

_SMALLEST, _LARGEST = 1e-13, 1e13


class Rays:
    """A positive tilt leans to the right. Arrays have the upper ray first, and the contour runs upwards."""

    def __init__(self, tilt: float, digits: float) -> None:
        self.step = 2 * math.pi * abs(tilt) / (digits * math.log(10))
        self.angles = np.array([math.pi / 2 - tilt, tilt - math.pi / 2])
        self.radii = np.exp(np.arange(math.log(_SMALLEST), math.log(_LARGEST), self.step))
        self.z = np.outer(np.exp(1j * self.angles), self.radii)

    def integral(self, values: Complex, stride: int = 1) -> complex:
        """(1/2πi) ∫ values dz/z."""
        return complex((values[0, ::stride] - values[1, ::stride]).sum() * self.step * stride / (2j * math.pi))


class CauchyTransform:
    """For each z on one contour, (1/2πi) ∫ f(w)·z/(w − z) dw/w over another. In log |z| this is a convolution."""

    def __init__(self, source: Rays, target: Rays) -> None:
        from scipy import fft

        self.count = len(source.radii)
        self.size = fft.next_fast_len(2 * self.count)
        lag = np.fft.fftfreq(self.size, 1 / self.size) * source.step  # log |z| − log |w|
        turn = source.angles[np.newaxis, :, np.newaxis] - target.angles[:, np.newaxis, np.newaxis]
        kernel = 1 / (np.exp(1j * turn - lag) - 1) * np.array([[1], [-1]]) * source.step / (2j * math.pi)
        self.spectrum = fft.fft(kernel)

    def __call__(self, values: Complex) -> Complex:
        from scipy import fft

        return fft.ifft((self.spectrum * fft.fft(values, self.size)).sum(axis=1))[:, : self.count]
