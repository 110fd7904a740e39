"""How far the log spot, or any other parameter, can move before the price stops looking like a low polynomial in it.

A price is its payoff smoothed by the law of X. So it bends over the width of that law, and over less where the law has
a narrow peak near a strike, or where the spot is near a barrier. A level that is watched on an early date is smoothed
only by the law at that date, which is narrower.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from levyexp.bounds.law_error import coefficient_sizes
from levyexp.models.views import Levy
from levyexp.payoffs.summary import Array
from levyexp.schemes.problem import Problem

ROUNDING = 1e-9
"""Log prices that are nearer than this are one."""
WIDEST = 0.5
"""The price exp(X) itself bends over this move of X."""
_FREQUENCIES = np.geomspace(1e-1, 1e10, 330)
# A feature of the law counts while |φ| is above exp(−_FAINT).
_FAINT = 9.0
_SHAPE_FREQUENCIES = np.geomspace(1e-4, 8, 50)
_UNITS = 10.0 ** np.arange(18, -13, -1)
_TRIED_DATES = 30


class Widths(NamedTuple):
    """Two widths of a law of log prices: of its bulk, and of its peak. For a normal law, both are its deviation."""

    bulk: float
    peak: float
    """The width of the narrowest feature, which lies where a path ends that has hardly jumped."""


class Bend(NamedTuple):
    """The law of X at one time makes the price bend over this move of X."""

    share: float
    """The time, as a share of the maturity, since equally spaced dates move with that."""
    scale: float


def widths(problem: Problem) -> Widths:
    """The widths of the law of what the payoff reads: X_T, or an average, which may be mostly decided early."""
    if problem.maturity == 0 or problem.model.is_deterministic:
        return Widths(WIDEST / 5, 0.0)
    widths_at = _widths_by_time(problem)
    if not problem.bounds.is_averaged:
        return widths_at(problem.maturity)
    times = problem.dates.times if problem.dates else np.linspace(0, problem.maturity, 101)[1:]
    # Each step moves the average by the weight of the dates that are still to come.
    weights = np.arange(len(times), 0, -1) * (problem.dates.share if problem.dates else 1 / len(times))
    time, last = float(np.diff(times, prepend=0) @ weights**2), float(times[-1])
    scaled = Widths(*np.multiply(widths_at(last), math.sqrt(time / last)))
    return scaled if time > last / 4 else Widths(*np.minimum(scaled, widths_at(2 * time)))


def _widths_by_time(problem: Problem) -> Callable[[float], Widths]:
    """The widths of the law of X, as a function of the time."""
    if problem.widest_price is None:
        return partial(_widths_of_diffusion, _speed_of_equation(problem))
    if len(problem.model.spots) > 1 and (linear := problem.equation.linear):  # the narrowest asset
        return partial(_widths_of_diffusion, float(np.linalg.norm(linear.volatility, axis=1).min()))
    unit = unit_of_moves(problem)
    return partial(_widths_of_levy, problem.widest_price.levy.cumulant(1j * _FREQUENCIES / unit).real, unit)


def _widths_of_diffusion(sigma: float, time: float) -> Widths:
    return Widths(*[min(sigma * math.sqrt(time), WIDEST)] * 2)


def _widths_of_levy(damping: Array, unit: float, time: float) -> Widths:
    """`damping` is Re κ(iu), for u at `_FREQUENCIES` over the `unit`."""
    log_modulus = time * damping
    bulk = 1 / _FREQUENCIES[_fading(log_modulus)]
    # Where |φ| revives, the law is nearly a lattice, and has narrow peaks all over.
    modulus = np.exp(log_modulus)
    revivals = _FREQUENCIES[1:][np.diff(modulus) > 0.01 * np.ptp(modulus)]
    bulk = min(bulk, 2 / revivals.max(initial=1e-9), WIDEST)
    # At its peak the density is about ∫|φ| du, and its curvature ∫|φ| u² du.
    weights = np.where(log_modulus > -_FAINT, modulus * _FREQUENCIES, 0) + 1e-300
    return Widths(unit * bulk, unit * min(math.sqrt(weights.sum() / (weights @ _FREQUENCIES**2)), bulk))


def _fading(log_modulus: Array) -> int:
    """The position of the frequency at which |φ| has begun to fall, even if an atom keeps it from falling far."""
    return int(np.argmax(log_modulus <= max(-0.5, 0.4 * log_modulus.min())))


def unit_of_moves(problem: Problem) -> float:
    """A move of X that is large. It is 1 for a log price, but a payoff that reads X itself may have it in any unit."""
    if not (problem.bounds.reads_logs and problem.offers("levy")) or problem.model.is_deterministic:
        return 1.0
    return 100 * float(_UNITS[_fading(problem.levy.log_mgf(1j / _UNITS, problem.maturity).real)])


def _speed_of_equation(problem: Problem) -> float:
    """A user's equation has no exponent. This is half of its relative volatility, or else a guess."""
    coefficients = problem.coefficients
    if coefficients is None or "diffusion" not in coefficients.names or not problem.spot:
        return 0.05
    sizes = coefficient_sizes(problem.model, problem.bounds, "diffusion")
    move = float(np.linalg.norm(np.atleast_2d(sizes)[0])) / abs(problem.spot)
    return move / 2 or 0.05


def distance_to_edge(problem: Problem) -> float | None:
    """In the log price, from the spot to the nearest of `PayoffBounds.edges`; or None if they are not all known."""
    if (searched := _searched_edges(problem)) is None:
        return None
    return float(np.abs(np.append(problem.bounds.edges(), searched)).min(initial=math.inf))


def _searched_edges(problem: Problem) -> Array | None:
    return problem.bounds.searched_edges(lambda: min(widths(problem).bulk, WIDEST))


def _quiet_speed(levy: Levy) -> float:
    """The slope of a path that never jumps, or the mean slope where every path does."""
    return levy.linear_drift if levy.jumps.index < 1 else levy.mean if math.isfinite(levy.mean) else levy.drift


def distance_to_peak(problem: Problem) -> float:
    """In the log price, from what a path shows that never jumps, to the nearest kink or step of the payoff."""
    asset, dates = problem.widest_price, problem.dates
    if asset is None:
        return 0.0
    speed, times = _quiet_speed(asset.levy), dates.times if dates else np.linspace(0, problem.maturity, 401)[1::2]
    path = np.append(speed * times, [0.0] if dates and dates.has_start else [])
    return problem.bounds.distance_to_bend(path, speed * problem.maturity)


def find_bends(problem: Problem) -> list[Bend]:
    """How the price bends away from the edges: at maturity, and on the dates that make it bend more sharply.

    A scale is 0 if a kink lies on an atom.
    """
    bulk, peak = widths(problem)
    last = Bend(1.0, float(min(bulk, max(peak, distance_to_peak(problem))) if peak < bulk else bulk))
    sharper = [bend for bend in _bends_on_dates(problem, last.scale) if bend.scale < last.scale]
    if not sharper:
        return [last]
    # The sharpest limits a move of the spot. A change of drift moves a later law further, so another may limit that.
    return [last, min(sharper, key=lambda bend: bend.scale), min(sharper, key=lambda bend: bend.scale / bend.share)]


def _bends_on_dates(problem: Problem, scale: float) -> list[Bend]:
    """A date bends the price over the width of its law's peak, or over that peak's distance from a watched level.

    Only the dates whose peaks are within `scale` of a level are tried: the nearest of them, and a spread of the rest.
    """
    if not problem.dates or problem.bounds.is_averaged or problem.model.is_deterministic:
        return []
    times = problem.dates.times
    distances = _distances_to_levels(problem, times)
    near = np.flatnonzero(distances < scale)
    if not len(near):
        return []
    widths_at = _widths_by_time(problem)
    spread = near[np.geomspace(1, len(near), _TRIED_DATES).round().astype(int) - 1]
    return [
        Bend(float(times[k] / problem.maturity), float(max(widths_at(times[k]).peak, distances[k])))
        for k in np.union1d(np.argsort(distances)[: min(len(near), _TRIED_DATES)], spread)
    ]


def _distances_to_levels(problem: Problem, times: Array) -> Array:
    """At each time, from the peak of the law of X to the nearest level that the extremum is compared with."""
    known, searched = problem.bounds.edges(), _searched_edges(problem)
    if searched is None:  # a level may be anywhere
        return np.zeros_like(times)
    levels = np.append(known, searched)[:, np.newaxis]
    if problem.widest_price is None or len(problem.model.spots) > 1:  # the peak is anywhere that the drift can reach
        gaps = np.maximum(np.abs(levels) - 2 * _largest_drift(problem) * times, 0)
    else:
        gaps = np.abs(levels - _quiet_speed(problem.widest_price.levy) * times)
    # A level that was found by trying is not known well enough to be put on an atom.
    gaps[len(known) :] = np.maximum(gaps[len(known) :], 0.005 * np.abs(levels[len(known) :]))
    return gaps.min(axis=0, initial=math.inf)


def _largest_drift(problem: Problem) -> float:
    """The size of the first component's drift, relative to the spot, in a model that is no single Lévy process."""
    if problem.offers("equation") and problem.equation.linear:
        return abs(float(problem.equation.linear.growth[0]))
    if problem.coefficients is None or "drift" not in problem.coefficients.names or not problem.spot:
        return 0.0
    return float(coefficient_sizes(problem.model, problem.bounds, "drift").flat[0]) / abs(problem.spot)


def damped_characteristic(problem: Problem, bends: list[Bend]) -> Array:
    """φ of X at each bend's time, at the frequencies that matter on its scale; and the payoff's forward."""
    levy, values = problem.levy, []
    for share, scale in bends:
        exponent = levy.log_mgf(1j * _SHAPE_FREQUENCIES / scale, share * problem.maturity)
        values.append(np.exp(exponent - _SHAPE_FREQUENCIES**2 / 8))
    forward = np.exp(levy.log_mgf(np.ones(1 if problem.growth["up"].exponent else 0), problem.maturity))
    return np.concatenate([*values, forward])
