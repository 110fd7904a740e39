"""The adaptive loop: it adds levels and samples, at least cost, until the error budget of each output fits its target.

It follows Giles (2015) in outline. Plain Monte Carlo is the same loop held to a single term, so that both pay for their
own bias. Each output with a target has a controller, and a level draws the most that any of them asks for. All the
outputs start their sums at one level, which the most demanding of them chooses, so they share every sample.
"""

import math
from collections.abc import Iterator, Sequence

from levyexp.bounds.level_info import LevelInfo
from levyexp.bounds.policy import POLICY
from levyexp.estimators.allocation import (
    Depth,
    cheapest_depth,
    cheapest_start,
    likely,
    sample_sizes,
    surest_start,
    variance_of,
    variance_target,
)
from levyexp.estimators.error_budget import BiasFit, ErrorBudget, Statistics, Term
from levyexp.estimators.requests import Request, Sampling
from levyexp.estimators.tally import Halt, Output, Tally
from levyexp.estimators.verdict import Estimates, conclude_all

# The samples that a new level starts with, and that the coarsest term gets at least.
_PILOT, _LEAST_PAYOFFS = 512, 1000
# Where cost grows geometrically the first few levels are nearly free, and a larger pilot finds their heavy tails.
_OPENING_PILOT, _OPENING_COST = 4096, 32768
_PILOT_PER_WEIGHT_MOMENT = 30
# No level grows faster than this in one round, so that an early variance cannot commit much work.
GROWTH = 16
# Each of the finest corrections gets at least this share of the planned cost, to sharpen the fit for the bias. That is
# worth more to plain Monte Carlo, whose whole cost grows with its level.
_MULTILEVEL_FIT_SHARE, _PLAIN_FIT_SHARE = 0.006, 0.015
# The bias that all levels share may take at most this share of a tolerance, so that some is left for the noise.
LARGEST_SHARED_BIAS = 0.9
# Where no amount of work is sure to help, as when nothing varies, the search ends at this cost. Several outputs share
# it, since all of them are priced on the samples that one asks for, but each keeps a hundredth.
SEARCH_COST = 1e8
_SEARCHED_LEVELS = 6
# Larger jobs aim at 4^k·ε for falling k, so that a run cut short still holds a balanced estimate.
_FIRST_STAGE_COST = 1e8


def pilot_size(info: LevelInfo, pilot: int | None) -> int:
    """The samples that a new level starts with. `pilot` is the user's choice, if there is one."""
    weighted = 0 if info.doubts.weight_moment == 1 or info.doubts.weight_is_too_heavy else info.doubts.weight_moment
    return max(pilot or _PILOT, math.ceil(_PILOT_PER_WEIGHT_MOMENT * weighted))


def least_payoffs(info: LevelInfo, pilot: int | None) -> float:
    return max(pilot or _LEAST_PAYOFFS, info.doubts.fewest_samples)


class Controller:
    """Plans the samples of one output from its error budget so far."""

    def __init__(self, output: Output, tally: Tally, multilevel: bool, pilot: int | None) -> None:
        self.output, self.info, self.tally, self.multilevel, self.pilot = output, output.info, tally, multilevel, pilot
        self.start: int | None = None
        """The position of the level that the sum was last planned from."""
        self.planned_cost = 0.0

    @property
    def demand(self) -> float:
        """What plain Monte Carlo on the finest level would cost."""
        finest = self.output.measure(self.tally, 0)[1].statistics.payoffs[-1]
        return (finest.total - finest.fading) * finest.cost / self.output.target**2

    def opening(self) -> list[Request]:
        first = self.info.first_level
        return self._pilots(first, min(first + self.info.rates.shallowest_stop, self.info.deepest_useful))

    def next_round(self, looseness: float, start: int | None) -> list[Request]:
        """The next requests towards an error of `looseness` times the target; none once it is met.

        The sum starts at the position `start` if that is given. Raises `Halt` if no more work would help.
        """
        assumed = (self.start or 0) if start is None else start
        _, budget = self.output.measure(self.tally, assumed)
        requests = self._towards(looseness * self.output.target, budget, start)
        if not requests and self.start not in (None, assumed):  # a Greek's step has another error on that start
            return self.next_round(looseness, self.start)
        if not (requests or budget.knows_events) and budget.info.doubts.has_variance:
            richest = budget.statistics.richest
            requests = [Request(richest.level, 3 * richest.size, False)]
        elif budget.info.doubts.has_variance and not budget.is_blank:
            return requests
        if requests and self.tally.cost_after(requests) > SEARCH_COST / min(len(self.tally.infos), 100):
            raise Halt
        return requests

    def _towards(self, tolerance: float, budget: ErrorBudget, start: int | None) -> list[Request]:
        """The requests of the first of these steps that has any.

        1. While nothing has varied, look at finer levels.
        2. Make sure of the bias: find where the corrections peak, and sample the last few until their fit is sharp.
        3. Go on to the finest level that meets the tolerance at least cost.
        4. Bring the variance down to what the bias leaves.
        """
        info, fit, finest = self.info, budget.fit, budget.statistics.payoffs[-1].level
        if budget.is_blank:
            self.planned_cost = math.nan
            if finest < min(info.first_level + _SEARCHED_LEVELS, info.deepest_useful):
                return self._pilots(finest + 1, finest + 1)
            if not budget.knows_events:
                return []
        statistics, shared = likely(budget), self._shared_bias(budget)
        tolerance = max(tolerance, shared / LARGEST_SHARED_BIAS)
        plan = self._depth(statistics, fit, tolerance, shared)
        if not budget.is_blank:
            self.planned_cost = self._cost_of_target(statistics, fit, shared)
        if requests := self._make_sure_of_bias(budget, tolerance, tolerance - shared, plan):
            return requests
        if plan.level > finest:
            return self._deepen(statistics, plan)
        bias = shared + (budget.level_bias if statistics.corrections else 0.0)
        return self._reduce_variance(statistics, variance_target(tolerance, bias), plan.cost, start)

    def _depth(self, statistics: Statistics, fit: BiasFit, tolerance: float, shared_bias: float) -> Depth:
        pilot = pilot_size(self.info, self.pilot)
        return cheapest_depth(self.tally, statistics, fit, tolerance, shared_bias, self.multilevel, pilot)

    def _cost_of_target(self, statistics: Statistics, fit: BiasFit, shared_bias: float) -> float:
        """The forecast of the whole estimate's cost. A round may aim at a looser tolerance than the target."""
        target = max(self.output.target, shared_bias / LARGEST_SHARED_BIAS)
        least = least_payoffs(self.info, self.pilot) * statistics.payoffs[-1].cost
        return max(self._depth(statistics, _at_rate(fit, self.info), target, shared_bias).cost, least)

    def _make_sure_of_bias(self, budget: ErrorBudget, tolerance: float, room: float, plan: Depth) -> list[Request]:
        """`room` is what the approximations leave of the tolerance. Raises `Halt` if a needed peak cannot be found."""
        fit, corrections = budget.fit, budget.statistics.corrections
        if budget.growth_factor and budget.level_bias > fit.bound:
            requests = self._look_for_peak(corrections)
            is_needed = budget.level_bias > POLICY.largest_bias_share * room
            if is_needed and not requests:
                raise Halt
            # Otherwise it is worth what the variance would save with the share of the tolerance that this bias takes.
            saving = plan.cost * min(budget.level_bias / tolerance, 1) ** 2 / 2
            if requests and (is_needed or self.tally.cost_after(requests) - self.tally.cost < saving):
                return requests
        noise = POLICY.bias_noise_share * max(room, fit.signal)
        return _sharpen(corrections, fit, noise) if fit.noise > noise else []

    def _deepen(self, statistics: Statistics, plan: Depth) -> list[Request]:
        finest = statistics.payoffs[-1].level
        if self.info.cost_is_linear:  # half of the way, as the extrapolation is rough
            return self._pilots(finest + 1, (finest + plan.level + 1) // 2)
        # A level cannot be taken back, so the fit gets its share of the cost before it decides on the last one.
        if plan.level == finest + 1 and (shares := self._shares_for_fit(statistics, plan.cost)):
            return _top_up([(term, _instalment(term, size), True) for term, size in shares])
        return self._pilots(finest + 1, finest + 1)

    def _shared_bias(self, budget: ErrorBudget) -> float:
        """The approximations' bias as it should be at the target. That of a Greek's step is at first mostly noise."""
        noise, known = math.sqrt(variance_of(budget.statistics.terms)), self.info.doubts.shared_bias
        return known + (budget.approximation_bias - known) * (self.output.target / max(noise, self.output.target))

    def _pilots(self, first: int, last: int) -> list[Request]:
        info, requests = self.info, []
        for level in range(first, last + 1):
            coupled = level > info.first_level
            free = 0 if info.cost_is_linear or self.pilot else int(_OPENING_COST / info.cost(level, coupled))
            requests.append(Request(level, max(pilot_size(info, self.pilot), min(free, _OPENING_PILOT)), coupled))
        return requests

    def _look_for_peak(self, corrections: list[Term]) -> list[Request]:
        """Doubles the corrections whose noise could hide a peak; or else adds a level, if one is left."""
        peak = max(corrections, key=lambda term: term.moments.magnitude)
        last = corrections[-POLICY.fitted_corrections :]
        candidates = last if peak in last else [peak, *last]  # a peak may be one outlier
        if unclear := [term for term in candidates if term.std_error > 0.1 * peak.moments.magnitude]:
            return [Request(term.level, term.size, True) for term in unclear]
        return self._pilots(last[-1].level + 1, min(last[-1].level + 1, self.info.last_level))

    def _reduce_variance(
        self, statistics: Statistics, variance: float, planned_cost: float, start: int | None
    ) -> list[Request]:
        least = least_payoffs(self.info, self.pilot)
        if not self.multilevel:
            start = len(statistics.payoffs) - 1
        start = self.start = cheapest_start(statistics, variance, least) if start is None else start
        terms = statistics._replace(start=start).terms
        if variance_of(terms) <= variance and terms[0].size >= least:
            return []
        sizes = self.sizes_for(terms, variance)
        sizes[0] = max(sizes[0], least)
        wanted = {(term.level, term is not terms[0]): (term, size) for term, size in zip(terms, sizes, strict=True)}
        for correction, share in self._shares_for_fit(statistics, planned_cost):
            if share > 1.5 * wanted.get((correction.level, True), (correction, 0))[1]:
                wanted[correction.level, True] = correction, share
        return _top_up([(term, _instalment(term, size), coupled) for (_, coupled), (term, size) in wanted.items()])

    def _shares_for_fit(self, statistics: Statistics, planned_cost: float) -> list[tuple[Term, float]]:
        """The fitted corrections that are well short of their share of the cost, and the samples that it buys."""
        cost = planned_cost * (_MULTILEVEL_FIT_SHARE if self.multilevel else _PLAIN_FIT_SHARE)
        last = statistics.corrections[-POLICY.fitted_corrections :]
        return [(term, cost / term.cost) for term in last if cost > 1.5 * term.size * term.cost]

    def sizes_for(self, terms: list[Term], variance: float) -> list[float]:
        return sample_sizes(terms, 0.99 * variance)


def _at_rate(fit: BiasFit, info: LevelInfo) -> BiasFit:
    """The same corrections, falling at the declared rate. Early fits err on the slow side, which spoils a forecast."""
    if info.rates.weak is None or not fit.factors:
        return fit
    scale = (2**fit.rate - 1) / (2**info.rates.weak - 1)
    return BiasFit(scale * fit.signal, scale * fit.noise, info.rates.weak)


def _sharpen(corrections: list[Term], fit: BiasFit, noise: float) -> list[Request]:
    """Samples the fitted corrections towards this noise. The coarser have larger means for less work, and get more."""
    last = corrections[-POLICY.fitted_corrections :]
    shares = [min(2 ** (fit.rate * (last[-1].level - term.level)), 10) for term in last]
    growth = min(max((fit.noise / noise) ** 2, 1.5), 4)
    spend = growth * min(term.size * term.cost / share for term, share in zip(last, shares, strict=True))
    return _top_up([(term, spend * share / term.cost, True) for term, share in zip(last, shares, strict=True)])


def _instalment(term: Term, size: float) -> float:
    """The size to grow a term to now. A large increase comes in parts, so that the last has a better variance."""
    return size if size < 2 * term.size else min(0.8 * size, GROWTH * term.size)


def _top_up(targets: list[tuple[Term, float, bool]]) -> list[Request]:
    """A size is often a whole number but for rounding, and another processor's last digit must not add a sample."""
    missing = ((term, math.ceil(size * (1 - 1e-12)) - term.size, coupled) for term, size, coupled in targets)
    return [Request(term.level, count, coupled) for term, count, coupled in missing if count > 0]


def sample_to_targets(
    outputs: Sequence[Output], tally: Tally, multilevel: bool, pilot: int | None, kind: type[Controller] = Controller
) -> Sampling[Estimates]:
    first, *_ = controllers = [kind(output, tally, multilevel, pilot) for output in outputs]
    team = _Team([each for each in controllers if each.output.target < math.inf], tally, first.output.fixed_start)
    halt = ""
    try:
        yield from tally.draw(max((each.opening() for each in (first, *team.active)), key=len))
        for requests in () if tally.info.doubts.weight_is_too_heavy else team.rounds():
            yield from tally.draw(requests)
    except Halt as reason:
        halt, team.start = str(reason), None
    start = team.start if multilevel else len(tally.levels) - 1
    if start is None and tally.levels:
        start = surest_start(outputs[0].measure(tally, 0)[1])
    return conclude_all(outputs, tally, start or 0, halt)


class _Team:
    """The controllers of the outputs that have a target. One that no amount of work would help drops out."""

    def __init__(self, controllers: list[Controller], tally: Tally, fixed_start: int | None) -> None:
        self.active, self.tally, self.fixed_start = dict.fromkeys(controllers), tally, fixed_start
        self.start: int | None = None
        """The position of the level that the sums were last planned from."""

    def rounds(self) -> Iterator[list[Request]]:
        demand = max((controller.demand for controller in self.active), default=0.0)
        for stage in range(math.ceil(math.log(max(demand / _FIRST_STAGE_COST, 1), 16)), -1, -1):
            yield from self._stage(4.0**stage)

    def _stage(self, looseness: float) -> Iterator[list[Request]]:
        """Yields rounds until each target is within this looseness.

        The most demanding output goes first, and as a rule leaves little for the others to ask.
        """
        leader, fixed = None, self.fixed_start
        while self.active and leader not in self.active:
            leader = max(self.active, key=lambda controller: controller.demand)
            while requests := self._ask([leader], looseness, fixed and min(fixed, len(self.tally.levels) - 1)):
                yield requests
        self.start = leader.start if leader in self.active else None
        while [*self.active] != [leader] and (requests := self._ask([*self.active], looseness, self.start)):
            yield requests

    def _ask(self, controllers: list[Controller], looseness: float, start: int | None) -> list[Request]:
        """On each level, the most that any of them asks for."""
        most: dict[tuple[int, bool], Request] = {}
        costs = []
        for controller in controllers:
            try:
                requests = controller.next_round(looseness, start)
            except Halt:
                del self.active[controller]
                continue
            costs += [controller.planned_cost] if requests else []
            for request in requests:
                kind = request.level, request.coupled
                most[kind] = max(most.get(kind, request), request, key=lambda each: each.size)
        self.tally.planned_cost = max(filter(math.isfinite, costs), default=math.nan)
        return [most[kind] for kind in sorted(most)]
