"""An estimator, set to work on a job."""

import math
from dataclasses import replace

import numpy as np

from levyexp.estimators.base import Derivative, Estimate, Estimator, Goal, Sampling
from levyexp.estimators.reach import out_of_reach
from levyexp.execution.task import Task, TaskKey
from levyexp.pricing.job import Job


def estimate_task(
    key: TaskKey, job: Job, estimator: Estimator, epsilons: list[float], max_seconds: float | None = None
) -> Task:
    """A task that estimates each of the job's quotes. A quote whose ε is infinite takes the others' samples."""
    sampling = _estimate(key, job.goals(epsilons, estimator.pilot), estimator)
    return Task(key, job, sampling, max_seconds, fills_pages=estimator.needs_epsilon and estimator.shares_samples)


def _estimate(key: TaskKey, goals: list[Goal], estimator: Estimator) -> Sampling[list[Estimate]]:
    reasons = [out_of_reach(goal.info, goal.epsilon) if estimator.needs_epsilon else None for goal in goals]
    if all(reasons):
        return [_none(goal, reason or "") for goal, reason in zip(goals, reasons, strict=True)]
    random = np.random.default_rng(np.random.SeedSequence(key.seed, spawn_key=key.words()))
    within_reach = [_without_targets(goal) if reason else goal for goal, reason in zip(goals, reasons, strict=True)]
    estimates = yield from estimator.estimate(within_reach, random)
    return [_none(goal, why) if why else found for goal, why, found in zip(goals, reasons, estimates, strict=True)]


def _without_targets(goal: Goal) -> Goal:
    return Goal(goal.info, math.inf, tuple(greek._replace(target=math.inf) for greek in goal.greeks))


def _none(goal: Goal, reason: str) -> Estimate:
    return replace(Estimate.none(reason), greeks=[Derivative(math.nan, math.inf, math.inf)] * len(goal.greeks))
