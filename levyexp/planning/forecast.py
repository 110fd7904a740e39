"""What a whole task would cost, from its first rounds."""

from typing import NamedTuple

from levyexp.estimators.verdict import Estimate
from levyexp.execution.clock import PilotTime
from levyexp.execution.scheduler import Pilot
from levyexp.execution.task import Task

# In nominal seconds: a pilot spends this, and a small share of what it plans, up to a limit.
_LEAST_SECONDS, _SHARE, _MOST_SECONDS = 0.01, 0.02, 0.3


class Plan(NamedTuple):
    cost: float
    seconds: float
    failure: str
    """Why the task is already known not to converge; or empty."""
    is_known: bool
    """If not, no sample has varied, and the cost and the seconds are only the least that the task will take."""


def forecast(task: Task, time: PilotTime, is_timed: bool = False) -> Plan:
    """The seconds are nominal, and so the same everywhere, unless `is_timed` asks for those of this machine."""

    def is_affordable(task: Task) -> bool:
        allowance = min(_LEAST_SECONDS + _SHARE * task.planned_seconds, _MOST_SECONDS)
        if task.requested_seconds <= (allowance if task.rounds_done else _MOST_SECONDS):
            return True
        return is_timed and not any(batches.sent for batches in task.round)  # one large batch times this machine

    pilot = Pilot(is_affordable, time)
    results = pilot.drive(task).values()
    nominal, measured = map(sum, zip(*sorted(pilot.timings)[-4:], strict=True))
    seconds = task.planned_seconds * (measured / nominal if is_timed else 1)
    estimates = [] if task.was_halted else [each for each in results if isinstance(each, Estimate)]
    failures = dict.fromkeys(failure for each in estimates for failure in each.failures)
    cost = max((each.cost for each in estimates), default=task.planned_cost)
    return Plan(cost, seconds, "; ".join(failures), task.is_plan_known or not task.was_halted)
