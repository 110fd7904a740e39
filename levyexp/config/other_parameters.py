"""Models that the literature gives by other parameters than levyexp's, each with the lines to write instead."""

import math
from contextlib import suppress

from levyexp.config.tree import Tree
from levyexp.text.spelling import fold, parse_number

_STABLE_NAMES = ("stable", "alpha_stable", "levy_stable", "stable_process")
_CLOCK_VARIANCES = ("kappa", "nu", "k")


def lines_to_write(name: object, given: Tree) -> str | None:
    """How to write the model of this name and these keys, if it is one that levyexp spells otherwise."""
    if fold(str(name)) in _STABLE_NAMES:
        return _stable(given)
    is_subordinated = any(given.spelling(key) for key in ("theta", *_CLOCK_VARIANCES))
    return _nig(given) if fold(str(name)) == "nig" and is_subordinated and not given.spelling("alpha") else None


def _number(given: Tree, *keys: str, default: float = math.nan) -> float:
    """The value of the first of these keys that is there; NaN if that is no number."""
    value = next((given.find(key) for key in keys if given.find(key) is not None), default)
    with suppress(ValueError):
        return parse_number(value)
    return math.nan


def _nig(given: Tree) -> str:
    """The process θ·G + σ·W(G), where the inverse Gaussian clock G has mean 1 and variance κ in a year."""
    sigma, theta, kappa = _number(given, "sigma"), _number(given, "theta", default=0), _number(given, *_CLOCK_VARIANCES)
    lines = "alpha: √(θ²/σ⁴ + 1/(κσ²)), beta: θ/σ², delta: σ/√κ"
    if min(sigma, kappa) > 1e-50 and max(sigma, kappa, abs(theta)) < 1e50 and not math.isnan(sigma + theta + kappa):
        beta, delta = theta / sigma**2, sigma / math.sqrt(kappa)
        lines = f"alpha: {math.hypot(beta, delta / sigma**2):.10g}, beta: {beta:.10g}, delta: {delta:.10g}"
    return f"nig has no theta or kappa, and its sigma adds a Brownian motion: in place of all three write {lines}"


def _stable(given: Tree) -> str:
    """The law S(α, β, scale) has the Lévy density c±/|x|^(1 + α), with c± = scale^α·(1 ± β)·Γ(1 + α)·sin(πα/2)/π."""
    alpha, skew = _number(given, "alpha", "index"), _number(given, "beta", "skew", default=0)
    scale, start = _number(given, "scale", "gamma", "sigma", "c", default=1), "it is tempered_stable with no tempering"
    if not (0 < alpha < 2 and abs(skew) <= 1 and 0 < scale < 1e50):
        alpha, skew, scale, start = 1.5, 0, 0.1, f"{start}, here for alpha 1.5, no skew and the scale 0.1"
    weight = scale**alpha * math.gamma(1 + alpha) * math.sin(math.pi * alpha / 2) / math.pi
    intensities = [
        _number(given, key, default=weight * (1 + sign * skew)) for key, sign in (("c_plus", 1), ("c_minus", -1))
    ]
    drift = "mean" if alpha > 1 else "drift" if alpha == 1 else "linear_drift"
    return (
        f"{start}: write name: tempered_stable, alpha: {alpha:g}, c_plus: {intensities[0]:.10g}, "
        f"c_minus: {intensities[1]:.10g}, lambda_plus: 0, lambda_minus: 0, {drift}: 0"
    )
