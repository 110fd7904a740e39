"""The dry run: the cost and the time of each study of an experiment, forecast from pilot samples."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from levyexp.config.experiment import Experiment
from levyexp.execution.clock import PilotTime
from levyexp.planning.forecast import forecast
from levyexp.planning.planner import Planner, planners_of


class Planned(NamedTuple):
    """The forecast for all the repeats of one study. `seconds` is on one core of this machine."""

    case: str
    estimator: str
    scheme: str
    epsilon: float | None
    repeats: int
    cost: float
    seconds: float
    failure: str
    points: int = 1
    """How many points of a sweep the cost and the seconds are summed over."""
    relative_epsilon: float | None = None
    """In place of `epsilon`."""
    unknown: str = ""
    """Why the cost and the seconds are only the least that the study will take, if so."""


def plan_experiment(experiment: Experiment) -> Iterator[Planned]:
    for name in experiment.cases:
        studies: dict[tuple[Any, ...], list[Planned]] = defaultdict(list)
        for planner in planners_of(experiment.grid(name)):
            for each in _plan(planner):
                studies[each[:5], each.relative_epsilon].append(each)
        for alike in studies.values():
            sums: dict[str, Any] = {
                key: sum(getattr(each, key) for each in alike) for key in ("cost", "seconds", "points")
            }
            reasons: dict[str, Any] = {
                key: next(filter(None, (getattr(each, key) for each in alike)), "") for key in ("failure", "unknown")
            }
            yield alike[0]._replace(**sums, **reasons)


def _plan(planner: Planner) -> Iterator[Planned]:
    name, case, _, racer = planner.first
    once = {
        key: each._replace(case=each.case.model_copy(update={"repeats": 1})) for key, each in planner.points.items()
    }
    for task in filter(None, Planner(once, planner.is_paged).tasks()):
        found, key = forecast(task, PilotTime(), is_timed=True), task.key
        repeats = case.repeats if key.estimator else 1
        cost, seconds = repeats * found.cost, repeats * found.seconds
        study, scheme = key.estimator or key.kind, racer or task.job.scheme.name
        epsilon, share = (None, key.epsilon) if case.relative_epsilon else (key.epsilon, None)
        unknown = "" if found.is_known else "unknown: no event was seen"
        yield Planned(name, study, scheme, epsilon, repeats, cost, seconds, found.failure, len(once), share, unknown)
