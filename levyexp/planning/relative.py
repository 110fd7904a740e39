"""The pilot of `relative_epsilon`, which finds how large each value is.

It asks for a smaller and smaller error until that is a small share of the value. Its work is limited, so it ends even
where the value is 0. It has random numbers of its own, and all of a point's estimates share it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from levyexp.bounds.policy import POLICY
from levyexp.errors import SamplingError
from levyexp.estimators.mlmc import Multilevel
from levyexp.execution.clock import PilotTime
from levyexp.execution.scheduler import Pilot
from levyexp.execution.task import Task, TaskKey, estimate_task
from levyexp.pricing.job import Job, output_name

_FINEST_SHARE, _COARSEST_SHARE = 0.02, 0.1
_MOST_SECONDS = 2.0  # nominal, for one attempt
_MOST_ATTEMPTS = 30


class Scale(NamedTuple):
    """A pilot's estimate of a value, and its root mean square error."""

    value: float
    error: float
    was_cut_short: bool = False
    """The pilot was stopped for `max_seconds`."""

    @property
    def is_clear(self) -> bool:
        return abs(self.value) >= POLICY.clear_errors * self.error

    def epsilon(self, share: float) -> float | None:
        """This share of a little less than the value, so that the target errs on the strict side."""
        return share * (abs(self.value) - 2 * self.error) if self.is_clear else None

    def target(self, share: float, rough: float) -> float:
        """The error to aim at. A value that has no scale gets a `rough` estimate, but none worse than the pilot's."""
        return self.epsilon(share) or min(self.error or rough, rough)

    @property
    def failure(self) -> str:
        if self.is_clear:
            return ""
        found = f"{self.value:.2g} ± {self.error:.2g}" if self.error < math.inf else "no sound error bar"
        if self.was_cut_short:
            return f"stopped at max_seconds before a pilot could tell the value from zero (it found {found}): raise it"
        return f"the value cannot be told from zero (a pilot found {found}), so it has no relative error: give epsilon"


def pilot_share(relative_epsilon: float) -> float:
    """The relative error that the pilot aims at."""
    return min(max(relative_epsilon, _FINEST_SHARE), _COARSEST_SHARE)


def find_scales(
    key: TaskKey, units: list[float], share: float, job_at: Callable[[list[float]], Job], time: PilotTime
) -> list[Scale]:
    """A `Scale` for each payoff, aiming at this share of it. `units` are the payoffs' natural sizes.

    The first attempt has no target, and only sets that of the second.
    """

    def is_affordable(task: Task) -> bool:
        """The first round is drawn even when the time is up."""
        return not task.rounds_done or (
            task.requested_seconds <= _MOST_SECONDS * task.job.load and not time.must_stop()
        )

    job, epsilons = job_at([share * unit / 10 for unit in units]), [math.inf] * len(units)
    best = [Scale(0.0, math.inf)] * len(units)
    task = estimate_task(key, job, Multilevel(), epsilons)
    for attempt in range(_MOST_ATTEMPTS):
        estimates = Pilot(is_affordable, time).drive(task)
        for position in range(len(units)):
            estimate = estimates[output_name(position)]
            found = Scale(estimate.value, estimate.errors.rmse if estimate.allocation else math.inf)
            epsilon = epsilons[position]
            if attempt and epsilon == math.inf:
                continue
            if attempt and found.error <= best[position].error:
                best[position] = found
            is_done = attempt and (estimate.failures or found.error <= share * abs(found.value))
            epsilons[position] = math.inf if is_done else _next_epsilon(found, share, units[position])
        if min(epsilons) == math.inf:
            break
        if (attempt or _is_too_coarse(job, epsilons)) and time.must_stop():
            break
        try:
            if _is_too_coarse(job, epsilons):
                with time.counting_tables():
                    job = job_at([*map(min, epsilons, units)])
                    job.sampler.prepare(job.info.first_level)
            task = estimate_task(key._replace(repeat=attempt + 1), job, Multilevel(), epsilons)
        except SamplingError:  # no table is that fine
            break
    return [each._replace(was_cut_short=time.has_cut_short) for each in best]


def _is_too_coarse(job: Job, epsilons: list[float]) -> bool:
    return any(info.doubts.shared_bias > 0.7 * epsilon for info, epsilon in zip(job.infos, epsilons, strict=True))


def _next_epsilon(found: Scale, share: float, unit: float) -> float:
    if not math.isfinite(found.error + found.value):
        return share * (abs(found.value) if 0 < abs(found.value) < math.inf else unit / 10)
    return max(0.8 * share * abs(found.value), found.error / 4) or unit
