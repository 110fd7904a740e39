"""What a Brownian bridge does between its ends.

A bridge from `start` to `end` over a time t has the `variance` σ²t. Its law does not depend on any drift.
"""

import math

import numpy as np

from levyexp.kernels.jit import lane
from levyexp.kernels.vecmath import exp

# A bridge whose variance is more than so many squared widths stays in a corridor with a probability below 1e-13.
_HOPELESS = 7.0


@lane
def bridge_maximum(start: float, end: float, variance: float, exponential: float) -> float:
    """By reflection, P(max > m) = exp(−2(m − start)(m − end) / variance). This solves that for exp(−exponential)."""
    return (start + end + math.sqrt((end - start) ** 2 + 2 * variance * exponential)) / 2


@lane
def bridge_survival(gap_at_start: float, gap_at_end: float, variance: float) -> float:
    """The probability of not reaching a barrier, by the same formula. A gap is negative beyond the barrier."""
    crossing = exp(-2 * gap_at_start * gap_at_end / (variance + 1e-200))
    return 1 - crossing if (gap_at_start > 0) & (gap_at_end > 0) else 0.0


@lane
def corridor_term(start: float, end: float, width: float, variance: float, image: int) -> float:
    """The probability of staying between 0 and the width is the sum of these over all whole numbers `image`.

    They come from reflecting the bridge in both barriers again and again.
    """
    shift = image * width
    term = exp(-2 * shift * (shift + end - start) / variance) - exp(-2 * (shift + start) * (shift + end) / variance)
    is_inside = (min(start, end) > 0) & (max(start, end) < width)
    return term if is_inside & (variance < _HOPELESS * width**2) else 0.0


@lane
def corridor_images(width: float, variance: float) -> float:
    """How many images on each side of 0 give the sum of `corridor_term` to 1e-13."""
    return 1 + np.ceil(math.sqrt(15 * min(variance / width**2, _HOPELESS)))


@lane
def bridge_mean(start: float, end: float, variance: float, normal: float) -> float:
    """The time average, which is normal: its mean is half way between the ends, and its variance is variance / 12."""
    return (start + end) / 2 + math.sqrt(variance * (1 / 12)) * normal


@lane
def bridge_peak_share(rise: float, fall: float, variance: float, normal: float, uniform: float) -> float:
    """The share of the time that passes before the maximum, given the rise up to it and the fall after it.

    Let R = (time after / time before)·(rise / fall). Its density is in proportion to
    (rise + fall·R)·R^(−3/2)·exp(−χ/2), with χ = (R + 1/R − 2)·rise·fall / variance, and χ is a squared standard normal.
    So, as in Michael, Schucany and Haas's method for the inverse Gaussian law, draw χ and choose between its two roots
    R ≥ 1 and 1/R. The first has probability (rise + fall·R) / ((rise + fall)·(1 + R)).

    A path that does not rise has its maximum at the start, even if it stays there.
    """
    has_risen, rise, fall = rise > 0, rise + 1e-100, fall + 1e-100
    excess = normal**2 * variance / (2 * rise * fall)  # (R + 1/R)/2 − 1
    root = 1 + excess + math.sqrt(excess) * math.sqrt(excess + 2)
    ratio = root if uniform * (rise + fall) * (1 + root) < rise + fall * root else 1 / root
    return rise / (rise + fall * ratio) if has_risen else 0.0
