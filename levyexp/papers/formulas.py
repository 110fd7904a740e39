"""The closed forms behind the figures that need no simulation."""

import math
from typing import Any

import numpy as np

from levyexp.models.tempered_measure import TemperedSide

# Table 3 of González Cázares and Mijatović: σ, α, c+, c−, λ+, λ−.
CALIBRATIONS = {
    "USD/JPY (v1)": (0.0007, 0.66, 0.1305, 0.0615, 6.5022, 3.0888),
    "USD/JPY (v2)": (0.0001, 1.5, 0.0069, 0.0063, 1.932, 0.4087),
    "MCD": (0, 1.50683, 0.08, 0.08, 25.4, 25.4),
    "BIX": (0, 1.2341, 0.32, 0.32, 37.42, 47.76),
    "SOX": (0, 1.3814, 0.44, 0.44, 34.73, 34.76),
}

# Orders of convergence against the Blumenthal–Getoor index. The last three are the rates of Dereich and Heidenreich,
# of Dereich, and of Jacod, Kurtz, Méléard and Protter, which Ferreiro-Castilla et al. draw and do not print.
CONVERGENCE_ORDERS = {
    "WHMC": lambda rho: 0 * rho + 1 / 6,
    "MLWH": lambda rho: 0 * rho + 1 / 4,
    "DH": lambda rho: np.minimum(1 / 2, 1 / rho - 1 / 2),
    "D": lambda rho: np.minimum(1 / 2, (4 - rho) / (6 * rho)),
    "JKMP": lambda rho: np.minimum(1 / 3, (3 - rho) / (6 - rho)),
}


def weight_exponent(name: str, alpha: float | None = None) -> float:
    """μ_2λ − 2μ_λ for a row of Table 3, with another index if one is given."""
    _, own_alpha, c_plus, c_minus, lambda_plus, lambda_minus = CALIBRATIONS[name]
    sides = ((c_plus, lambda_plus), (c_minus, lambda_minus))
    return sum(TemperedSide(c, alpha or own_alpha, tempering).log_weight_moment() for c, tempering in sides)


def sb_threshold(ratio: Any) -> Any:
    """φ of section 4.3.1: SB-Alg wins for long maturities when α is below it."""
    return np.log2(1 + ratio / (1 + ratio))


def sbg_constants(index: float) -> tuple[float, float]:
    """C1 and C2 of section 3.4.3."""
    distance = abs(index - 1)
    r = 2 / distance * math.log(1 + distance / index) if distance else 2.0
    second = math.exp(r * index) / (1 - math.exp(r * (index - 1))) ** 2 if distance else (math.e / 2) ** 2
    return math.exp(r * index) / (1 - math.exp(r * (index / 2 - 1))) ** 2, second


def tsb_advantage(name: str, alpha: float, maturity: Any, epsilon: Any = 1.0) -> Any:
    """The log of SBG-Alg's complexity over TSB-Alg's, by section 3.4.3."""
    first, second = sbg_constants(alpha)
    growth = 1.0 if alpha < 1 else np.log(epsilon) ** 2 if alpha == 1 else epsilon ** (2 - 2 * alpha)
    return np.log(first + second * maturity * growth) - np.log1p(maturity) - weight_exponent(name, alpha) * maturity


def multilevel_threshold(rate: float) -> float:
    """The ε below which MLMC beats MC, by section 3.4.1."""
    k = np.arange(1, 400)
    return math.exp(-rate * np.sum(np.sqrt(k * (2.0**-k - np.exp(-2 * rate * k)))) ** 2)


def constant_cutoff_exponent(alpha: Any) -> Any:
    return (6 - alpha) / (3 - alpha)


def coupled_exponent(alpha: Any) -> Any:
    """Proposition 6 of Belomestny and Nagapetyan, for a cutoff that shrinks with the step."""
    return np.maximum(2, 2 / (2 - alpha))
