"""Running only the start of a task, to learn what the whole would cost."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from levyexp.engine.job import Batch, Job
from levyexp.engine.task import Task, TaskKey
from levyexp.estimators.base import Estimate, Estimator, Sampling
from levyexp.estimators.moments import LevelSums
from levyexp.estimators.reach import out_of_reach

# In nominal seconds: a pilot spends this, and a small share of what it plans, up to a limit.
_LEAST_SECONDS, _SHARE, _MOST_SECONDS = 0.01, 0.02, 0.3


class Pilot(NamedTuple):
    cost: float
    """Planned, for the whole task."""
    nominal_seconds: float
    slowness: float
    """The seconds that this machine took for each nominal second."""
    failure: str
    """Why the task is already known not to converge; or empty."""


def estimate_task(key: TaskKey, job: Job, estimator: Estimator, max_seconds: float | None = None) -> Task:
    return Task(key, job, _estimate(key, job, estimator), max_seconds)


def _estimate(key: TaskKey, job: Job, estimator: Estimator) -> Sampling[Estimate]:
    epsilon = key.epsilon or math.inf
    if estimator.needs_epsilon and (reason := out_of_reach(job.info, epsilon)):
        return Estimate.none(reason)
    random = np.random.default_rng(np.random.SeedSequence(key.seed, spawn_key=key.words()))
    return (yield from estimator.estimate(job.info, epsilon, random))


def run_pilot(task: Task) -> Pilot:
    """On this machine. No clock decides anything, so only `slowness` differs between machines."""
    timed = [(1e-4, 1e-4)]
    task.advance()
    while not task.finished:
        allowance = min(_LEAST_SECONDS + _SHARE * task.planned_seconds, _MOST_SECONDS)
        is_last = task.ordered_seconds > (allowance if task.done_seconds else _MOST_SECONDS)
        while found := task.next_batch():
            order, index, batch = found
            order.receive(index, sums := run_batch(task.job, batch))
            timed.append((batch.request.size * order.sample_seconds, sums.seconds))
            if is_last:  # one batch is enough to time this machine
                break
        if is_last:
            break
        task.advance()
    nominal, measured = map(sum, zip(*sorted(timed)[-4:], strict=True))
    cost = getattr(task.result, "cost", task.planned_cost)
    return Pilot(cost, task.planned_seconds, measured / nominal, "; ".join(getattr(task.result, "failures", ())))


def run_batch(job: Job, batch: Batch) -> LevelSums:
    """In another thread, since the compiler does not answer Ctrl-C."""
    executor = ThreadPoolExecutor(1)
    try:
        return executor.submit(job.run, batch).result()
    finally:
        executor.shutdown(wait=False)
