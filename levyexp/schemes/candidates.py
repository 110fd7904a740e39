"""The rules of thumb: which schemes are worth trying on each kind of problem, and which increments they should draw.

A problem has some `Trait`s, and matches each row of `CANDIDATES` whose traits it has. `scheme: auto` goes down the rows
that match, and stops at the first with a scheme that applies and can converge. If the row has several, the first is
taken on a short run, and pilots choose on a long one.
"""

import math
from collections.abc import Collection
from typing import Literal, NamedTuple, assert_never

from levyexp.component import Feature
from levyexp.models.measures import JumpMeasure
from levyexp.models.tempered_measure import TemperedMeasure
from levyexp.payoffs.observables import Average, BarrierHit, Corridor, Extremum, Terminal
from levyexp.schemes.increments.option import ExactIncrements, has_atom, rejections, why_not_direct
from levyexp.schemes.problem import Problem
from levyexp.schemes.scheme import Scheme

Trait = Literal[
    # Of the model.
    "no jumps",
    "finite activity",
    "atom",
    "infinite variation",
    "light weight",
    # Of the payoff.
    "terminal",
    "threshold",
    "extremum",
    "barrier",
    "given survival",
    "average",
    "dates",
    # Of the run.
    "Sobol points",
    "nearby problems",
    "smooth paths",
]


class Row(NamedTuple):
    traits: set[Trait]
    schemes: list[str]
    reason: str = ""
    """What the run's note says if the row has one scheme. By default it names the schemes that were passed over."""


_SMOOTH = "its paths move smoothly with the parameters"

CANDIDATES = (
    Row({"smooth paths"}, ["sb"], _SMOOTH),
    Row({"smooth paths"}, ["walk"], _SMOOTH),
    # Both are exact. On N dates the sticks need about log N draws, and the walk N.
    Row({"dates"}, ["sb"]),
    Row({"dates"}, ["walk"]),
    Row({"average"}, ["walk", "milstein", "small_jump_euler"]),
    # One exact draw wins, unless it pays to smooth a step, as milstein does.
    Row({"finite activity", "terminal", "threshold"}, ["sb", "milstein"]),
    Row({"finite activity", "terminal"}, ["sb"]),
    # With finitely many jumps sbg is exact, but it can neither smooth a barrier nor take Sobol points.
    Row({"finite activity", "barrier", "nearby problems"}, ["milstein"]),
    Row({"no jumps", "barrier"}, ["milstein", "sbg"]),
    Row({"finite activity", "extremum", "Sobol points"}, ["sb", "milstein"]),
    Row({"no jumps", "extremum"}, ["sbg", "milstein"]),
    Row({"atom", "extremum"}, ["sbg", "milstein"]),
    Row({"finite activity", "given survival"}, ["sb", "milstein", "sbg"]),
    Row({"finite activity"}, ["milstein", "sbg"]),
    Row({"light weight"}, ["sb", "tsb", "sbg", "small_jump_euler"]),
    # The cost of wiener_hopf grows like ε^−2.5, which pays only against very many small jumps.
    Row({"infinite variation"}, ["sb", "sbg", "wiener_hopf", "small_jump_euler"]),
    Row(set(), ["sb", "sbg", "small_jump_euler"]),
    # Euler takes the equations that milstein does not serve, such as those with several components.
    Row({"no jumps"}, ["euler"]),
    Row(set(), ["euler", "jump_adapted_euler"]),
    # The last resort.
    Row(set(), ["walk", "tsb", "wiener_hopf", "milstein", "weak_euler"]),
)

# The weight of tsb multiplies the variance by up to its second moment: section 3.4 of González Cázares and Mijatović
# (2023). No speed of its sticks makes up for a larger factor than this.
_HEAVIEST_WEIGHT = 100
# A run of fewer draws and jumps than this is over before a table of increments is built.
_FEWEST_FOR_A_TABLE = 5e4


def matching_rows(problem: Problem, required: Collection[Feature]) -> list[Row]:
    """The rows of `CANDIDATES` for a problem whose estimators require these features, in order."""
    traits = _traits(problem, required)
    return [row for row in CANDIDATES if row.traits <= traits]


def _traits(problem: Problem, required: Collection[Feature]) -> set[Trait]:
    holds: dict[Trait, object] = {
        "terminal": problem.observed.is_terminal,
        "given survival": problem.can_be_conditioned,
        "dates": problem.dates,
        "Sobol points": Feature.SOBOL in required,
        "nearby problems": problem.purpose == "smoothness",
        "smooth paths": problem.wants_smooth_paths,
    }
    for each in problem.observed:
        match each:
            case Terminal(threshold):
                holds["threshold"] = threshold is not None
            case Extremum():
                holds["extremum"] = True
            case BarrierHit(level):
                holds["barrier"] = level
            case Average():
                holds["average"] = not problem.dates
            case Corridor():
                pass
            case _:
                assert_never(each)
    if problem.offers("levy"):
        jumps = problem.levy.jumps
        holds |= {
            "no jumps": jumps.is_empty,
            "finite activity": jumps.is_compound_poisson,
            "atom": has_atom(problem),
            "infinite variation": jumps.index > 1,
            "light weight": _has_light_weight(jumps, problem.maturity),
        }
    elif problem.offers("equation"):
        holds |= {"no jumps": not problem.equation.sources, "finite activity": True}
    return {trait for trait, is_true in holds.items() if is_true}


def _has_light_weight(jumps: JumpMeasure, maturity: float) -> bool:
    """Whether these are stable jumps that tsb can temper by a weight with a modest second moment."""
    if not isinstance(jumps, TemperedMeasure) or 0 in map(jumps.side_index, jumps.active_sides):
        return False
    return jumps.log_weight_moment(maturity) <= math.log(_HEAVIEST_WEIGHT)


def with_increments(scheme: Scheme, problem: Problem, required: Collection[Feature], epsilon: float) -> Scheme:
    """The scheme, with `increments: direct` if that option was left open and a table would not serve better."""
    if not isinstance(scheme, ExactIncrements) or scheme.increments or why_not_direct(problem):
        return scheme
    traits = _traits(problem, required)
    if Feature.FAST_DECAY in required or Feature.ALL_LEVELS in required:  # a table would bias `unbiased`
        is_direct = True
    elif "smooth paths" in traits or {"nearby problems", "given survival"} <= traits:
        is_direct = False
    elif "no jumps" in traits and "given survival" not in traits:  # a normal number is as quick as a look-up
        is_direct = True
    else:
        is_direct = _direct_draws(problem, epsilon) < _FEWEST_FOR_A_TABLE
    return scheme.model_copy(update={"increments": "direct"}) if is_direct else scheme


def _direct_draws(problem: Problem, epsilon: float) -> float:
    """About how many increments, jumps and rejected trials a whole run with direct increments draws."""
    levy = problem.levy
    variance = min(-2 * problem.maturity * float(levy.cumulant(1j).real), 1)  # of X_T, roughly
    samples = max(variance * (problem.bounds.unit / epsilon) ** 2, 2000)
    increments = len(problem.dates.steps) if problem.dates and problem.bounds.is_averaged else 1
    return samples * (increments + levy.jumps.source_rate * problem.maturity + rejections(problem))
