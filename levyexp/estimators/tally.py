"""What a task has drawn so far, and the outputs that are read from it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from levyexp.bounds.level_info import LevelInfo
from levyexp.bounds.policy import POLICY
from levyexp.estimators.error_budget import ErrorBudget, Statistics, Term, error_budget
from levyexp.estimators.moments import Moments, Sums
from levyexp.estimators.requests import Request, Round, Sampling

# Rounding in a price is taken to be this share of it.
_ROUNDING = 1e-13


class Halt(Exception):
    """Sampling ends early: for the reason given, or else for one that the samples themselves show."""


class Tally:
    """The moments of every mean at each level. A subclass draws with some variance reduction."""

    paths_per_sample = 1

    def __init__(self, outputs: Sequence["Output"]) -> None:
        self.info = outputs[0].info
        """All the outputs have the same levels and costs."""
        self.infos = {name: output.info for output in outputs for name in output.means}
        self.cost = 0.0
        self.seconds = 0.0
        self.planned_cost = 0.0
        """The expected cost of the whole estimate; NaN while nothing can be told of it."""
        self._moments: dict[tuple[str, int, bool], Moments] = defaultdict(Moments)
        """By name, level, and whether they are of the correction."""
        self._budgets: dict[str, ErrorBudget] = {}

    def cost_of(self, level: int, coupled: bool) -> float:
        return self.paths_per_sample * self.info.cost(level, coupled)

    def cost_after(self, requests: list[Request]) -> float:
        return self.cost + sum(request.size * self.cost_of(request.level, request.coupled) for request in requests)

    def draw(self, requests: list[Request]) -> Sampling[None]:
        """Has the requests drawn, and enters their sums. Raises `Halt` if no more will come."""
        is_known, least = not math.isnan(self.planned_cost), self.cost_after(requests)
        reply = yield Round(requests, max(self.planned_cost, least) if is_known else least, is_known)
        self._budgets.clear()
        for request, sums in zip(requests, reply.sums, strict=True):
            self.charge(request, sums)
            self.enter(request, sums)
        if reply.halt:
            raise Halt(reply.halt)

    def charge(self, request: Request, sums: Sums) -> None:
        self.cost += sums.size * self.cost_of(request.level, request.coupled)
        self.seconds += sums.seconds

    def enter(self, request: Request, sums: Sums) -> None:
        for name, each in sums.means.items():
            self.merge(name, request.level, False, each.fine)
            self.merge(name, request.level, True, each.diff)

    def merge(self, name: str, level: int, coupled: bool, moments: Moments) -> None:
        if moments.size:
            self._moments[name, level, coupled] = self._moments[name, level, coupled].merge(moments)

    @property
    def levels(self) -> list[int]:
        """Those that the sum can use. After a halt, it ends before a level whose first batch did not come."""
        name, levels = next(iter(self.infos)), list[int]()
        for level in range(self.info.first_level, self.info.last_level + 1):
            if (name, level, bool(levels)) in self._moments:
                levels.append(level)
            elif levels:
                break
        return levels

    def term(self, name: str, level: int, coupled: bool) -> Term:
        moments = self._moments[name, level, coupled]
        return Term(level, moments, self.cost_of(level, coupled), moments.variance)

    def budget(self, name: str, info: LevelInfo) -> ErrorBudget:
        """The error of one mean, summed from the coarsest level. It is worked out once in each round."""
        if name not in self._budgets:
            levels = self.levels
            payoffs = [self.term(name, level, False) for level in levels]
            corrections = [self.term(name, level, True) for level in levels[1:]]
            self._budgets[name] = error_budget(Statistics(payoffs, corrections), self.adjusted(name, info))
        return self._budgets[name]

    def adjusted(self, name: str, info: LevelInfo) -> LevelInfo:
        """What is known of a mean's samples as they are drawn here."""
        return info


@dataclass(frozen=True)
class Output:
    """A named number to estimate, such as a price. With an infinite target it takes the samples that others draw.

    A subclass may be any smooth function of several means. Its first mean is then that function's linear part, whose
    noise is the output's, and what the others show of the rest counts as an approximation.
    """

    name: str
    info: LevelInfo
    target: float = math.inf
    fixed_start: int | None = None
    """If given, a multilevel sum starts so many levels in. The points of a sweep then share its largest term."""

    @property
    def means(self) -> tuple[str, ...]:
        """The names of the sampled means that it is a function of."""
        return (self.name,)

    def measure(self, tally: Tally, start: int) -> tuple[float, ErrorBudget]:
        """Its value and its error, from the sum that starts at this position among the levels."""
        budget = tally.budget(self.name, self.info).starting_at(start)
        return sum(term.mean for term in budget.statistics.terms), budget


@dataclass(frozen=True, kw_only=True)
class GreekOutput(Output):
    """A Greek. It is a function of two means: a finite difference, and the error of that difference's step."""

    price: Output
    magnification: float
    """An error in each price can move the difference by this many times as much."""
    margin: float
    """The step's true error may be this many times what is measured."""
    residual: float
    """The step's error may exceed that by this share of the difference's mean magnitude."""

    @property
    def means(self) -> tuple[str, ...]:
        return self.name, step_error_of(self.name)

    def measure(self, tally: Tally, start: int) -> tuple[float, ErrorBudget]:
        """Where the difference's own samples say little, the price's error bounds its error, magnified."""
        price, of_price = self.price.measure(tally, start)
        event = math.sqrt(max(term.event_square for term in of_price.statistics.payoffs))
        span = self.magnification * event if of_price.knows_events else math.inf
        info = self.info.with_doubts(span=lambda samples: span / self.info.doubts.weight_moment)
        budget = tally.budget(self.name, info).starting_at(start)
        of_step = tally.budget(step_error_of(self.name), info).starting_at(start).statistics
        # The step's error is itself an estimate, and its noise does not show in the difference's own samples.
        pairs = zip(budget.statistics.payoffs, of_step.payoffs, strict=True)
        payoffs = [own._replace(unseen=own.unseen + step.variance) for own, step in pairs]
        statistics = budget.statistics._replace(payoffs=payoffs)
        terms, fit = statistics.terms, budget.fit
        step_error, step_bias = self._step_effect(of_step)
        step_bias += self.residual * terms[0].moments.magnitude + _ROUNDING * self.magnification * abs(price)
        surely = fit.signal - POLICY.significant_errors * fit.noise
        levels = max(min(budget.level_bias, self.magnification * of_price.level_bias), surely)
        budget = budget._replace(
            statistics=statistics, level_bias=levels, approximation_bias=budget.approximation_bias + step_bias
        )
        return sum(term.mean for term in terms) - step_error, budget

    def _step_effect(self, of_step: Statistics) -> tuple[float, float]:
        """What to subtract from the difference, and the bias that its step may then leave.

        Richardson's extrapolation is made only where the step's error stands out from its noise.
        """
        first, *corrections = of_step.terms
        # A correction to an error is as a rule far below its own noise, and then says nothing.
        terms = [first, *(term for term in corrections if abs(term.mean) > POLICY.significant_errors * term.std_error)]
        error, noise = sum(term.mean for term in terms), math.sqrt(sum(term.variance / term.size for term in terms))
        if abs(error) > POLICY.significant_errors * noise:
            return error, (self.margin - 1) * abs(error)
        return 0.0, self.margin * abs(error)


def step_error_of(name: str) -> str:
    return f"{name}, its step"
