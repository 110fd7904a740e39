"""Where a user's payoff has a kink or a step, found by trying it on paths that differ in one thing."""

import math

import numpy as np
from numpy.typing import NDArray

from levyexp.payoffs.sketch import try_payoff
from levyexp.payoffs.summary import Array, PathSummary
from levyexp.schemes.problem import Problem

# Log moves, each 2% further out than the last.
_NEAREST = 1e-6
_MOVES = _NEAREST * np.sinh(0.02 * np.arange(-730, 731))
_SHARPER = 30  # than its neighbours, a change of slope is a kink
# A level that follows the spot is not at the same price from this other spot.
_OTHER_SPOT = 1.37


def moves_to_bends(problem: Problem, moving: dict[str, float], fixed: dict[str, float]) -> Array:
    """The logs of the factors that bring the `moving` prices of a path to where the payoff bends."""
    here, elsewhere = (_bends(problem, share * problem.spot, moving, fixed) for share in (1, _OTHER_SPOT))
    return _MOVES[1:-1][here & elsewhere]


def nearest_bend(problem: Problem, moving: dict[str, float], fixed: dict[str, float]) -> float:
    """How far the `moving` prices of a path can all be scaled, in logs, before the payoff bends."""
    distance = float(np.abs(moves_to_bends(problem, moving, fixed)).min(initial=math.inf))
    return distance if distance > _NEAREST else 0.0


def _bends(problem: Problem, spot: float, moving: dict[str, float], fixed: dict[str, float]) -> NDArray[np.bool_]:
    given = {name: price * np.exp(_MOVES) for name, price in moving.items()}
    given |= {
        name: np.full_like(_MOVES, value) for name, value in ({"extremum_time": problem.maturity / 2} | fixed).items()
    }
    given["components"] = np.tile(given["terminal"], (len(problem.model.spots), 1))
    with np.errstate(all="ignore"):
        paid = np.nan_to_num(try_payoff(problem.payoff, PathSummary(spot, problem.needs, None, **given)))
        changes = np.abs(np.diff(np.diff(paid) / np.diff(_MOVES)))
        rounding = 1e-14 * (np.abs(paid[1:-1]) + abs(spot)) / np.diff(_MOVES)[1:]
    return changes > _SHARPER * (np.maximum(np.roll(changes, 2), np.roll(changes, -2)) + rounding)
