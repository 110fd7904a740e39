"""`scheme: auto`: the table of `schemes/candidates.py` first, and then short pilots of the schemes that it leaves.

A pilot is measured in counted cost, weighted by each scheme's benchmarked time for a unit. So the choice is the
same on every machine, unless `max_seconds` has already passed.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from levyexp.component import Feature
from levyexp.config.case import Case
from levyexp.errors import SamplingError
from levyexp.estimators.base import Estimator
from levyexp.estimators.controller import LARGEST_SHARED_BIAS
from levyexp.estimators.mlmc import Multilevel
from levyexp.estimators.requests import Request, Round, Sampling
from levyexp.execution.clock import PilotTime
from levyexp.execution.scheduler import Pilot
from levyexp.execution.task import Task, TaskKey, estimate_task
from levyexp.payoffs.base import Constant
from levyexp.planning.forecast import forecast
from levyexp.pricing.job import Job, output_name
from levyexp.schemes.candidates import matching_rows
from levyexp.schemes.problem import Problem
from levyexp.schemes.scheme import Method, Scheme

# In nominal seconds. A rival can be piloted only once its kernel is compiled, which a shorter run would never repay.
_WORTH_COMPARING = 1.0
# The first look at a scheme: so many samples, so many levels in, where the bias has become small.
_GLANCE_SAMPLES, _GLANCE_DEPTH = 2048, 6
# On a long run Sobol points are as a rule worth more than this many random ones.
_SOBOL_GAIN = 50


class Choice(NamedTuple):
    scheme: str
    reason: str


def choose_scheme(
    case: Case,
    problem: Problem,
    candidates: list[Method],
    epsilon: float,
    job_for: Callable[[Scheme], Job],
    time: PilotTime,
) -> Choice:
    """The scheme that should be cheapest at ε, and why. A job is judged by its first case and problem."""
    applicable = {scheme.name: scheme for scheme in candidates}
    rows = matching_rows(problem, case.required_features)
    in_order = [each for row in rows for each in row.schemes if each in applicable]
    if isinstance(problem.payoff, Constant):
        return Choice(in_order[0], "any will do, as nothing is left to simulate")
    if len(applicable) == 1:
        return Choice(in_order[0], "the only one that applies")

    tolerance = epsilon if epsilon < math.inf else 10 * problem.default_epsilon
    seconds: dict[str, float] = {}  # of the whole run by each scheme tried so far; infinite if it would not converge
    for row in rows:
        rivals = [each for each in row.schemes if each in applicable and each not in seconds]
        for scheme in rivals:
            job, is_first = job_for(applicable[scheme]), not seconds
            if not _can_converge(case, job, tolerance):
                seconds[scheme] = math.inf
            elif is_first and len(rivals) == 1:
                others = ", ".join(each for each in applicable if each != scheme)
                return Choice(scheme, row.reason or f"by rule of thumb it outdoes {others} on such a problem")
            elif not _any_converges(seconds) and time.must_skip():
                return Choice(scheme, "max_seconds had passed, so no other was tried")
            elif is_first and _rough_seconds(case, job, tolerance, time) < _WORTH_COMPARING:
                return Choice(scheme, "the run is so short that no other is worth compiling")
            else:
                seconds[scheme] = _planned_seconds(case, job, tolerance, time)
        if _any_converges(seconds):
            return _cheapest(seconds)
    fallback = next((each for each in in_order if _can_run(case, job_for(applicable[each]))), in_order[0])
    return Choice(fallback, "no scheme is expected to converge, and this is the first that applies")


def _any_converges(seconds: dict[str, float]) -> bool:
    return any(each < math.inf for each in seconds.values())


def _cheapest(seconds: dict[str, float]) -> Choice:
    best = min(seconds, key=seconds.__getitem__)
    rivals = (
        f"{rival} would " + (f"cost {cost / seconds[best]:.3g} times as much" if cost < math.inf else "not converge")
        for rival, cost in seconds.items()
        if rival != best
    )
    return Choice(best, f"the cheapest in a pilot, where {', and '.join(rivals)}")


def _can_run(case: Case, job: Job) -> bool:
    try:
        return all(each.info.last_level >= case.deepest_named_level for each in job.draws.samplers.values())
    except SamplingError:  # a table has failed its check
        return False


def _can_converge(case: Case, job: Job, epsilon: float) -> bool:
    """Whether the job can reach ε, as far as is known before any sample is drawn or any kernel compiled."""
    if not _can_run(case, job):
        return False
    doubts = job.info.doubts
    is_sound = doubts.has_variance and not doubts.weight_is_too_heavy
    return is_sound and doubts.shared_bias <= LARGEST_SHARED_BIAS * epsilon


def _first_estimator(case: Case) -> Estimator:
    return next((each for each in case.estimators if each.needs_epsilon), Multilevel())


def _rough_seconds(case: Case, job: Job, epsilon: float, time: PilotTime) -> float:
    """The nominal seconds of the whole run, guessed from the payoff's variance in one small batch."""
    info = job.info
    level = min(info.first_level + _GLANCE_DEPTH, info.deepest_useful)

    def glance() -> Sampling[float]:
        reply = yield Round([Request(level, _GLANCE_SAMPLES, coupled=False)], 0.0)
        return reply.sums[0].of(output_name(0)).fine.variance

    variance = Pilot(lambda task: True, time).drive(Task(TaskKey(case.seed, job.name, "glance"), job, glance()))
    samples = (variance + info.doubts.tail_variance(_GLANCE_SAMPLES)) / epsilon**2
    samples /= _SOBOL_GAIN if _first_estimator(case).requires() == Feature.SOBOL else 1
    # Where the cost doubles with each level, most samples are drawn on the coarsest.
    cost = samples * min(info.cost(level, False), 8 * info.cost(0, False))
    return case.repeats * cost * job.sampler.step_nanoseconds * 1e-9


def _planned_seconds(case: Case, job: Job, epsilon: float, time: PilotTime) -> float:
    estimator = _first_estimator(case)
    try:
        key = TaskKey(case.seed, job.name, "auto", estimator.label, epsilon)
        targets = [each if each < math.inf else epsilon for each in job.epsilons]
        plan = forecast(estimate_task(key, job, estimator, targets), time)
    except SamplingError:  # a level's own table has failed its check
        return math.inf
    return math.inf if plan.failure else plan.seconds
