"""How wide a grid must be, and how fine, to hold the law of X_T."""

import numpy as np

from levyexp.models.views import Levy

_LOG_TAIL = 18.0
_FURTHEST = 40.0
_FINEST = 1e9


def reach(levy: Levy, maturity: float, sign: int, mean: float = 0.0) -> float:
    """How far sign·X goes from a line that ends at `mean`, but for a probability of 1e-8, by Chernoff's bound."""
    tempering = levy.jumps.tail("up" if sign > 0 else "down").tempering
    exponents = np.geomspace(1e-10, 0.98, 200) * min(tempering, _FINEST)
    log_moments = maturity * levy.cumulant(sign * exponents).real - sign * mean * exponents
    bounds = (_LOG_TAIL + np.maximum(log_moments, 0)) / exponents
    return float(np.nanmin([*bounds, _FURTHEST]))


def core_width(levy: Levy, maturity: float) -> float:
    """The scale of the bulk of the law, which may be far below its standard deviation."""
    frequencies = np.geomspace(0.1, _FINEST, 500)
    damped = frequencies[maturity * levy.cumulant(1j * frequencies).real < -0.5]
    return 1 / float(damped[0] if len(damped) else frequencies[-1])
