"""Every level sums the ±√h steps and the single jumps of one top level.

The jump sizes are discrete too: the Gauss rule on n points matches their moments up to order 2n − 1. All levels share
the bias of the top level and of that rule, so `WeakBias` bounds it, and the sampler chooses both by the bound.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import Self

import numpy as np
from scipy.special import log1p

from levyexp.bounds.law_error import FREQUENCIES, active_time, coefficient_sizes, exposure, user_exposure
from levyexp.bounds.level_info import LevelInfo
from levyexp.errors import SamplingError
from levyexp.kernels.binomial import binomial
from levyexp.kernels.blocks import new_record
from levyexp.kernels.jumps import SizeLaw
from levyexp.kernels.streams import Source
from levyexp.models.jumps import Jumps, Rule, law_of
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments.jumps import exact_law, tabulated_law
from levyexp.schemes.problem import Problem
from levyexp.schemes.stepping.equation import compile_equation
from levyexp.schemes.stepping.monitoring import Stretches
from levyexp.schemes.stepping.pooled import NORMAL_INCREMENTS, WORK, LevelNoise, pooled_euler
from levyexp.schemes.stepping.sampler import SteppingSampler
from levyexp.schemes.stepping.time_variation import DELAY
from levyexp.schemes.timings import NANOSECONDS
from levyexp.schemes.weak_euler.options import HIGHEST_TOP, WeakOptions, lowest_top


def log_rule(jumps: Jumps, points: int) -> Rule:
    """The rule that matches the moments of y. A double exponential law gets this many points on each side."""
    return law_of(jumps).gauss_rule(points)


def size_rule(jumps: Jumps, points: int) -> Rule:
    """The rule that matches the moments of a lognormal V, as in section 5.2 of Belomestny and Nagapetyan (2017).

    It comes from the Stieltjes–Wigert recurrence, by Golub and Welsch's method. The moments do not determine a
    lognormal law, so these rules do not converge to it as points are added.
    """
    mean, std = law_of(jumps)[:2]
    if jumps.additive or std == 0:
        return log_rule(jumps, points)
    q, k = math.exp(std**2), np.arange(points)
    beside = np.sqrt(q ** (3 * k[1:] - 2) * (q ** k[1:] - 1))
    nodes, vectors = np.linalg.eigh(np.diag(q ** (k - 0.5) * (q**k * (q + 1) - 1)) + np.diag(beside, -1))
    return Rule(mean + np.log(np.maximum(nodes, 1e-300)), vectors[0] ** 2)


# The Fourier bound for a walk of n steps of ±1/√n against a normal: at a kink it is this over n, of which 0.033 is the
# missing kurtosis and 0.133 the lattice; at a step it is half of the largest atom.
_WALK_AT_KINK, _WALK_AT_STEP = 0.17, 0.4


class WeakBias:
    def __init__(self, problem: Problem, nodes: Iterable[float]) -> None:
        """`nodes` are the times at which a user's coefficients jump or change fast."""
        equation, model, payoff = problem.equation, problem.model, problem.bounds
        self.maturity = maturity = problem.maturity
        self.sources = equation.sources
        if equation.linear:
            unit = exposure(problem.widest_price, payoff, problem.discount)
            sigmas = np.linalg.norm(equation.linear.volatility, axis=1)
            growth = np.abs(equation.linear.growth).max() + sigmas.max() ** 2
            self.walk = unit._replace(kink=unit.kink * np.linalg.norm(sigmas) * (1 + sigmas.max() ** 2 * maturity))
            self.stepping = max(unit.kink, unit.forward) * (growth * maturity) ** 2
            self.jumps = [(unit, sigmas[0]) for _ in self.sources]
        else:
            sizes_of = partial(coefficient_sizes, model, payoff, nodes=nodes)
            exposure_to = partial(user_exposure, payoff, problem.discount)
            diffusion = float(np.linalg.norm(sizes_of("diffusion"))) if equation.brownians else 0.0
            sizes = np.linalg.norm(sizes_of("jump"), axis=0) if self.sources else []
            self.walk = exposure_to(diffusion)
            self.stepping = exposure_to(float(np.linalg.norm(sizes_of("drift"))) * maturity).kink
            # In units of a jump, the diffusion is what smooths a discrete law. Half of its largest value is counted on.
            diffusion *= math.sqrt(active_time(model, payoff, "diffusion", nodes) / maturity) if diffusion else 0.0
            self.jumps = [(exposure_to(size), diffusion / 2 / size if size else 0.0) for size in sizes]

    def of_increments(self, top: int) -> float:
        at_step = self.walk.step * _WALK_AT_STEP * 2 ** (-top / 2) if self.walk.kink or self.walk.step else 0.0
        return self.walk.kink * math.sqrt(self.maturity) * _WALK_AT_KINK * 2.0**-top + at_step

    def of_steps(self, top: int) -> float:
        """The order of the Euler bias. Corrections do show it, so it serves only to leave them enough levels."""
        return self.stepping * 2.0**-top

    def of_jumps(self, top: int, rules: Sequence[Rule] | None) -> float:
        """The bias from binomial jump counts, and from discrete sizes unless `rules` is None."""
        total, cells = 0.0, 2**top
        for number, (source, (exposed, sigma)) in enumerate(zip(self.sources, self.jumps, strict=True)):
            z, expected = np.append(1j * FREQUENCIES, 1.0 if exposed.forward else 0.0), source.rate * self.maturity
            exact = source.transform(z)
            drawn = exact if rules is None else rules[number].transform(z)
            true_log, drawn_log = expected * (exact - 1), cells * log1p(expected / cells * (drawn - 1))
            smoothing = np.exp(-((sigma * FREQUENCIES) ** 2) * self.maturity / 2)
            gap = smoothing * np.abs(np.exp(true_log[:-1]) - np.exp(drawn_log[:-1]))
            total += exposed.error(gap, abs(math.expm1(min((drawn_log[-1] - true_log[-1]).real, 700))))
        return total


# The top level and the jump law cost almost nothing to refine, so each gets only this share of ε.
_BIAS_SHARE = 0.04
_LOWEST_DEFAULT_TOP = 12
_MOST_DEFAULT_POINTS = 40
_MOST_HALVINGS = 10


class WeakSampler(SteppingSampler):
    step_nanoseconds = NANOSECONDS["weak_euler"]
    remedy_for_explosion = (
        "Use euler, whose option base_steps gives shorter steps, or check the scale of the parameters"
    )

    def __init__(self, problem: Problem, options: WeakOptions, epsilon: float) -> None:
        super().__init__(problem, compile_equation(problem.equation), problem.equation.jump_rate)
        self.options = options
        self.sources = problem.equation.sources
        self.bias = WeakBias(problem, self.added_nodes)
        self.top = self._top_for(_BIAS_SHARE * epsilon) if options.top_level is None else options.top_level
        is_discrete = options.jumps == "discrete" and self.expected_jumps
        self.rules = self._rules_for(_BIAS_SHARE * epsilon) if is_discrete else None
        law = self._tabulated(self.rules) if self.rules else exact_law(self.sources)
        self.law = law._replace(cell=problem.maturity / (self.first_steps * 2**self.top))
        self.noise = cache(self._noise)

    def cut_time(self) -> Stretches:
        """The increments live on an even grid. So its steps are halved until they have the added nodes, if they can."""
        stretches, maturity = Stretches.of(self.problem, np.empty(0)), self.problem.maturity
        for halvings in range(_MOST_HALVINGS + 1):
            steps = int(stretches.multiples.sum()) << halvings
            places = self.added_nodes / maturity * steps
            if (np.abs(places - places.round()) <= 2 * DELAY * steps).all():
                return stretches._replace(multiples=stretches.multiples << halvings)
        raise SamplingError(
            f"model {self.problem.model.name}: its coefficients jump or change fast between the nodes of weak_euler's "
            f"even grid, from t = {self.added_nodes[0]:.4g} on: use euler, which puts nodes there"
        )

    def for_problem(self, problem: Problem) -> Self:
        twin = super().for_problem(problem)
        twin.bias = WeakBias(problem, self.added_nodes)
        return twin

    @property
    def choices(self) -> list[str]:
        sizes = f", {sum(len(rule.nodes) for rule in self.rules)} jump sizes" if self.rules else ", exact jump sizes"
        return [f"top level {self.top}{sizes if self.expected_jumps else ''}", *super().choices]

    def describe_levels(self) -> LevelInfo:
        info, top = super().describe_levels(), self.top
        info = info.ending_at(min(info.last_level, top), "raise top_level, or leave it out")
        bias = 0.0 if info.doubts.is_deterministic else self._increment_bias(top) + self.bias.of_jumps(top, self.rules)
        advice = "raise top_level and jump_points, or leave them out; or use normal increments"
        return info.with_shared_bias(bias, advice)

    def _increment_bias(self, top: int) -> float:
        is_binomial = self.options.increments == "binomial" and self.equation.brownians
        return self.bias.of_increments(top) if is_binomial else 0.0

    def _top_for(self, allowed: float) -> int:
        tops = range(max(_LOWEST_DEFAULT_TOP, lowest_top(self.expected_jumps) + 4), HIGHEST_TOP)
        biases = ((t, self._increment_bias(t) + self.bias.of_steps(t) + self.bias.of_jumps(t, None)) for t in tops)
        return next((top for top, bias in biases if bias <= allowed), HIGHEST_TOP)

    def _rules_for(self, allowed: float) -> list[Rule] | None:
        """Each source's rule; or None, for exact sizes, if none is fine enough, as for an unsmoothed digital."""
        rule, sources = size_rule if self.options.match == "size" else log_rule, self.sources
        if points := self.options.jump_points or (4 if self.options.match == "size" else None):
            return [rule(source, points) for source in sources]
        allowed += self.bias.of_jumps(self.top, None)
        candidates = ([rule(source, points) for source in sources] for points in range(2, _MOST_DEFAULT_POINTS + 1))
        return next((rules for rules in candidates if self.bias.of_jumps(self.top, rules) <= allowed), None)

    def _tabulated(self, rules: list[Rule]) -> SizeLaw:
        """Each node is a bin of no width, marked with the number of its source."""
        columns = [
            (source.rate * weights, nodes if source.additive else np.expm1(nodes), 0 * nodes, 0 * nodes + number)
            for number, (source, (nodes, weights)) in enumerate(zip(self.sources, rules, strict=True))
        ]
        return tabulated_law(*np.hstack(columns))

    def _noise(self, level: int) -> LevelNoise:
        increments = NORMAL_INCREMENTS
        if self.options.increments == "binomial":
            increments = binomial(2 ** (self.top - level), math.sqrt(self.law.cell))
        return LevelNoise(self.equation, self.equation, increments, self.law)

    def prepare(self, level: int) -> None:
        self.noise(level)

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        paths = self.new_paths(count, coupled)
        pooled_euler(source.stream, self.noise(level), self.grid(level, coupled), new_record(WORK), *paths)
        return self.summaries(paths, count)
