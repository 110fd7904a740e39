"""What the Wiener–Hopf walk should give, derived from true values, and the work that it would need."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline
from scipy.stats import gamma

from levyexp.config.experiment import Experiment
from levyexp.models.base import Model
from levyexp.papers.exhibits import Runs
from levyexp.payoffs.base import Payoff
from levyexp.references.methods import true_value

# Of horizons over the maturity. They are closest near 0, where the curvature decides the bias of the fine levels.
_LOG_HORIZONS = np.array([-7, -5, -3.5, -2.5, -1.7, -1.1, -0.65, -0.3, 0, 0.3, 0.65, 1.1, 1.7, 2.3, 3])
_GRID = np.linspace(_LOG_HORIZONS[0], _LOG_HORIZONS[-1], 20_001)
# Of the grid's cells. The end cells are open, as one period ends before the first horizon once in a thousand times.
_EDGES = np.r_[0, np.exp((_GRID[1:] + _GRID[:-1]) / 2), np.inf]


def true_biases(runs: Runs, experiment: str, case: str) -> pd.Series:
    """By level, the mean payoff less its true value.

    The walk with n periods is exact at a Gamma time that is independent of the path. So its mean is the true value as
    a function of the maturity, averaged over that Gamma law.
    """
    problem = Experiment.from_dict(runs.result(experiment).manifest["config"]).cases[case]
    excess, levels = _excess_by_horizon(problem.model, problem.payoff), runs.levels(experiment, case).index
    return pd.Series([excess @ np.diff(gamma.cdf(_EDGES, 2**level, scale=2.0**-level)) for level in levels], levels)


@cache
def _excess_by_horizon(model: Model, payoff: Payoff) -> np.ndarray:
    """The true value at each horizon of the grid, less that at the maturity. The paper does not discount."""
    payoffs = (payoff.model_copy(update={"maturity": payoff.maturity * float(t)}) for t in np.exp(_LOG_HORIZONS))
    curve = make_interp_spline(_LOG_HORIZONS, [true_value(model, each).value for each in payoffs], k=5)
    return curve(_GRID) - curve(0)


def planned_work(levels: pd.DataFrame) -> pd.DataFrame:
    """Steps times variance, by the finest level, with the samples split as in Giles (2008), (12).

    `single` is for WHMC, `from_first` for MLWH with a sum that starts at n = 1, and `from_best` for MLWH with the
    cheapest sum of two or more terms.
    """
    single = levels["variance"] * 2.0**levels.index
    corrections = np.sqrt(levels["variance_diff"] * levels["cost"]).cumsum()
    start = np.sqrt(single) - corrections
    return pd.DataFrame(
        {
            "single": single,
            "from_first": (start.iloc[0] + corrections) ** 2,
            "from_best": (start.cummin().shift() + corrections) ** 2,
        }
    ).iloc[1:]
