"""`scheme: auto`: rules of thumb first, and then a short pilot of each scheme that they leave.

A pilot is measured in counted cost, weighted by each scheme's benchmarked time for a unit. No clock is read, so the
choice is the same on every machine.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from levyexp.config.case import Case
from levyexp.engine.job import Job
from levyexp.engine.pilot import estimate_task, run_pilot
from levyexp.engine.task import TaskKey
from levyexp.errors import SamplingError
from levyexp.estimators.reach import weight_is_too_heavy
from levyexp.estimators.standard import Multilevel
from levyexp.payoffs.base import Constant
from levyexp.schemes.problem import Problem
from levyexp.schemes.scheme import Scheme


class Choice(NamedTuple):
    scheme: str
    reason: str


def choose_scheme(
    name: str, case: Case, problem: Problem, epsilon: float | None, job_for: Callable[[Scheme], Job]
) -> Choice:
    applicable = case.candidate_schemes(problem)
    if isinstance(problem.payoff, Constant):
        return Choice(applicable[0].name, "any will do, as nothing is left to simulate")
    if len(applicable) == 1:
        return Choice(applicable[0].name, "the only one that applies")
    names = {scheme.name for scheme in applicable}
    left = [scheme for scheme in applicable if not scheme.slower_than(problem) & names] or applicable
    if len(left) == 1:
        others = ", ".join(scheme.name for scheme in applicable if scheme is not left[0])
        return Choice(left[0].name, f"by rule of thumb it outdoes {others} on such a problem")
    tolerance = epsilon or 10 * problem.default_epsilon
    seconds = {scheme.name: _planned_seconds(name, case, job_for(scheme), tolerance) for scheme in left}
    best = min(left, key=lambda scheme: seconds[scheme.name])
    least = seconds.pop(best.name)
    if math.isinf(least):
        return Choice(best.name, "no scheme is expected to converge, and this is the first that applies")
    rivals = (
        f"{rival} would cost {cost / least:.3g} times as much" if cost < math.inf else f"{rival} would not converge"
        for rival, cost in seconds.items()
    )
    return Choice(best.name, f"the cheapest in a pilot, where {', and '.join(rivals)}")


def _planned_seconds(name: str, case: Case, job: Job, epsilon: float) -> float:
    estimator = next((each for each in case.estimators if each.needs_epsilon), Multilevel())
    try:
        if weight_is_too_heavy(job.info) or not job.info.has_variance or job.info.hidden_bias > 0.9 * epsilon:
            return math.inf
        pilot = run_pilot(estimate_task(TaskKey(case.seed, name, "auto", estimator.label, epsilon), job, estimator))
    except SamplingError:  # such as a table that fails its check: another scheme may do
        return math.inf
    return math.inf if pilot.failure else pilot.nominal_seconds
