"""Rates of geometric decay, fitted to noisy level statistics."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from levyexp.bounds.policy import POLICY


class Measurement(NamedTuple):
    level: int
    value: float
    std_error: float


class Rate(NamedTuple):
    """The values fall like 2^(−value·level)."""

    value: float
    std_error: float


def fit_decay(points: Sequence[Measurement], most: int | None = None, misfit: float | None = None) -> Rate | None:
    """Weighted least squares on log2 |value|, over the finest `most` significant points. None if under two."""
    significant = [point for point in points if abs(point.value) > POLICY.significant_errors * point.std_error]
    usable, misfit = significant[-(most or len(points)) :], POLICY.rate_misfit if misfit is None else misfit
    if len(usable) < 2:
        return None
    weights = [math.log(2) ** 2 / ((point.std_error / point.value) ** 2 + misfit**2) for point in usable]
    rows = [(w, point.level, math.log2(abs(point.value))) for w, point in zip(weights, usable, strict=True)]
    centre = sum(w * x for w, x, _ in rows) / sum(weights)
    height = sum(w * y for w, _, y in rows) / sum(weights)
    spread = sum(w * (x - centre) ** 2 for w, x, _ in rows)
    slope = sum(w * (x - centre) * y for w, x, y in rows) / spread
    scatter = sum(w * (y - height - slope * (x - centre)) ** 2 for w, x, y in rows) / max(len(rows) - 2, 1)
    return Rate(-slope, math.sqrt(max(scatter, 1.0) / spread))
