"""What a case was understood to mean, in three lines: the model, the contract, and the drift and the volatility."""

import math
from collections.abc import Sequence

import numpy as np

from levyexp.component import with_parameters
from levyexp.config.points import Grid
from levyexp.config.remarks import of_first_component
from levyexp.models.base import Model
from levyexp.models.gbm import GBM
from levyexp.models.tails import SIDES
from levyexp.models.user_views import views_of
from levyexp.models.views import Levy
from levyexp.payoffs.touch import Ruin
from levyexp.payoffs.wording import in_words
from levyexp.schemes.custom import LevelSampler

_FREQUENCIES = np.geomspace(1e-12, 1e6, 73)
# Up to here −Re κ(iu) is still about variance·u²/2, and is well clear of its rounding.
_SMALL_DAMPING = 1e-6


def understood(grid: Grid) -> list[str]:
    """The lines that open a run's summary. A sweep is given at its first point."""
    first = grid.points[0]
    case, at = first.case, f" (at the first point of the sweep over {', '.join(first.swept)})" if first.swept else ""
    if isinstance(case.scheme, LevelSampler):
        return [f"Sampler: {with_parameters(case.scheme)}."]
    with np.errstate(all="ignore"):
        motion = _motion(case.model, is_money=isinstance(case.payoff, Ruin))
    contract = "; ".join(filter(None, [in_words(case.payoff), of_first_component(case)]))
    return [f"Model: {with_parameters(case.model)}{at}.", f"Contract: {contract}.", f"Drift: {motion}."]


def _motion(model: Model, is_money: bool) -> str:
    asset = views_of(model).widest_price(1.0)
    if asset is None:
        return f"that of the equation itself, from {', '.join(f'{start:g}' for start in model.spots[:5])}"
    levy, deviation = asset.levy, _deviation(asset.levy)
    if is_money:
        return f"as given; in a year the surplus gains {levy.mean:.4g} on average, with a deviation of {deviation:.4g}"
    is_given = model.given_drifts if isinstance(model, GBM) else levy.stated_as != "growth"
    kind = "as given" if is_given else "risk-neutral"
    if isinstance(model, GBM) and model.assets > 1:
        growths, sigmas = (_span(values) for values in (model.growth_rates, model.each(model.sigma).tolist()))
        return f"{kind}, so the {model.assets} mean prices grow at {growths} a year. Total volatility: {sigmas} a year"
    growth = levy.growth if levy.jumps.tail("up").has_moment(1) else math.inf
    drift = f"{kind}, so the mean price grows at {_percent(growth)} a year"
    drift += f" and the mean log price at {_percent(levy.mean)}" if math.isfinite(levy.mean) else ""
    volatility = f"Total volatility: {_percent(deviation)} a year" + ("" if levy.jumps.is_empty else ", jumps included")
    return f"{drift}. {volatility}" + ("" if views_of(model).levy() else " at the spot's jump rate")


def _deviation(levy: Levy) -> float:
    """The standard deviation of X_1, from the curvature of its exponent at 0."""
    if not all(levy.jumps.tail(side).has_moment(0, 2) for side in SIDES):
        return math.inf
    damping = -levy.jumps.cumulant(1j * _FREQUENCIES).real
    first = int(np.argmax(damping >= _SMALL_DAMPING * min(max(damping.max(), 0), 1)))
    return math.sqrt(levy.sigma**2 + max(2 * damping[first] / _FREQUENCIES[first] ** 2, 0))


def _span(shares: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(_percent, (min(shares), max(shares)))))


def _percent(share: float) -> str:
    return f"{round(100 * share, 9) + 0:.4g}%" if math.isfinite(share) else "infinity"
