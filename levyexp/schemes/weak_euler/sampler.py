"""The weak Euler scheme of sections 4.1 and 4.2: every level sums the ±√h steps and single jumps of one top level."""

import math
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from levyexp.kernels.binomial import binomial
from levyexp.kernels.streams import Source
from levyexp.models.base import Model
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.summary import PathSummary
from levyexp.schemes.increments.size_laws import tabulated_law
from levyexp.schemes.stepping.pooled import NORMAL_INCREMENTS, LevelNoise, pooled_rows
from levyexp.schemes.stepping.sampler import SteppingSampler
from levyexp.schemes.weak_euler.bias import WeakBias
from levyexp.schemes.weak_euler.gauss_rules import Rule, log_rule, size_rule
from levyexp.schemes.weak_euler.scheme import HIGHEST_TOP, lowest_top

if TYPE_CHECKING:
    from levyexp.schemes.weak_euler.scheme import WeakEuler

# The top level and the jump law cost almost nothing to refine, so each gets only this share of ε.
_BIAS_SHARE = 0.04
_LOWEST_DEFAULT_TOP = 12
_MOST_DEFAULT_POINTS = 40


class WeakSampler(SteppingSampler):
    step_nanoseconds = 3.5
    last_level_remedy = "raise top_level, or leave it out"

    def __init__(self, model: Model, payoff: Payoff, options: "WeakEuler", epsilon: float) -> None:
        super().__init__(model, payoff, 2, 1)
        self.options = options
        self.bias = WeakBias(model, payoff)
        self.top = self._top_for(_BIAS_SHARE * epsilon) if options.top_level is None else options.top_level
        rules = self._rules_for(_BIAS_SHARE * epsilon) if options.jumps == "discrete" and self.law.rate else None
        self.last_level = min(self.last_level, self.top)
        if not self.is_deterministic:
            self.hidden_bias = self._increment_bias(self.top) + self.bias.of_jumps(self.top, rules)
        self.hidden_bias_remedy = "raise top_level and jump_points, or leave them out; or use normal increments"
        if rules:
            self._tabulate(rules)
        self.law = self.law._replace(cell=self.maturity / 2**self.top)
        self.level = cache(self._level)
        jumps = f", {sum(len(rule.nodes) for rule in rules)} jump sizes" if rules else ", exact jump sizes"
        self.choices = f"top level {self.top}{jumps if self.law.rate else ''}"

    def _increment_bias(self, top: int) -> float:
        is_binomial = self.options.increments == "binomial" and self.equation.brownians
        return self.bias.of_increments(top) if is_binomial else 0.0

    def _top_for(self, allowed: float) -> int:
        tops = range(max(_LOWEST_DEFAULT_TOP, lowest_top(self.law.rate * self.maturity) + 4), HIGHEST_TOP)
        biases = ((t, self._increment_bias(t) + self.bias.of_steps(t) + self.bias.of_jumps(t, None)) for t in tops)
        return next((top for top, bias in biases if bias <= allowed), HIGHEST_TOP)

    def _rules_for(self, allowed: float) -> list[Rule] | None:
        """None where no rule is fine enough, as for a digital with nothing to smooth it: exact sizes serve then."""
        rule, sources = size_rule if self.options.match == "size" else log_rule, self.bias.sources
        if points := self.options.jump_points or (4 if self.options.match == "size" else None):
            return [rule(source, points) for source in sources]
        allowed += self.bias.of_jumps(self.top, None)
        candidates = ([rule(source, points) for source in sources] for points in range(2, _MOST_DEFAULT_POINTS + 1))
        return next((rules for rules in candidates if self.bias.of_jumps(self.top, rules) <= allowed), None)

    def _tabulate(self, rules: list[Rule]) -> None:
        columns = [
            (source.rate * weights, nodes if source.additive else np.expm1(nodes), 0 * nodes, 0 * nodes + number)
            for number, (source, (nodes, weights)) in enumerate(zip(self.bias.sources, rules, strict=True))
        ]
        self.law = tabulated_law(*np.hstack(columns))

    def _level(self, level: int) -> LevelNoise:
        increments = NORMAL_INCREMENTS
        if self.options.increments == "binomial":
            increments = binomial(2 ** (self.top - level), math.sqrt(self.maturity / 2**self.top))
        return LevelNoise(self.equation, self.equation, increments, self.law)

    def prepare(self, level: int) -> None:
        self.level(level)

    def paths(self, level: int, count: int, source: Source, coupled: bool) -> list[PathSummary]:
        return self.summaries(pooled_rows(self.level(level), self.grid(level, coupled), self.average, count, source))
