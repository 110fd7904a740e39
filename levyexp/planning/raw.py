"""The samples themselves, for a user to look at."""

import numpy as np
import pandas as pd

from levyexp.config.case import ONLY_THE_PROBLEM
from levyexp.config.points import Point
from levyexp.errors import InputError
from levyexp.estimators.requests import Request
from levyexp.execution.batch import Batch
from levyexp.execution.task import TaskKey
from levyexp.payoffs.base import Constant
from levyexp.payoffs.summary import Array, PathSummary
from levyexp.planning.planner import Planner
from levyexp.pricing.pricer import present_value
from levyexp.schemes.custom import LevelSampler
from levyexp.schemes.sampler import Sampler


def raw_samples(point: Point, count: int, level: int) -> pd.DataFrame:
    """Payoffs and path summaries from the sampler of the point's finest ε, with no path drawn given survival."""
    case = point.case.moved({("greeks",): ()}, ONLY_THE_PROBLEM)
    planner = Planner({0: point._replace(case=case)}, is_paged=False, purpose="inspection")
    job = planner.job(min(case.accuracies, default=None))
    first, last = job.sampler.info.first_level, job.sampler.info.last_level
    if not first <= level <= last:
        raise InputError(f"level: {job.scheme.name} has levels {first} to {last} here, not {level}; choose among those")
    batch = Batch(
        Request(level, count, level > first), case.seed, (*TaskKey(case.seed, point.name, "sample").words(), level)
    )
    shows_paths, chunks = (
        not isinstance(job.problems[0].payoff, Constant) and not isinstance(job.scheme, LevelSampler),
        [],
    )
    with np.errstate(all="ignore"):
        for size, (source,) in batch.chunks():
            paths = job.sampler.paths(level, size, source, batch.request.coupled)
            columns = _summary(job.sampler, paths[0]) if shows_paths else {}
            fine, *coarse = (present_value(job.sampler, path) for path in paths)
            chunk = pd.DataFrame({"fine": fine, "coarse": coarse[0] if coarse else 0.0} | columns)
            # Some schemes sort their paths by the number of jumps, and the first rows must be a fair sample too.
            chunks.append(chunk if job.sampler.draws_in_order else chunk.iloc[source.generator.permutation(size)])
    return pd.concat(chunks, ignore_index=True)


def _summary(sampler: Sampler, path: PathSummary) -> dict[str, Array]:
    """The columns that a path holds. They are copies, as a user's payoff may write into the arrays."""
    needs = sampler.problem.needs
    wanted = {
        "weight": path.weight is not None,
        "terminal": "terminal_std" not in vars(path),
        "log_terminal": "log_terminal" in vars(path),
        str(needs.extremum): any(f"{prefix}{needs.extremum}" in vars(path) for prefix in ("", "log_")),
        f"log_{needs.extremum}": f"log_{needs.extremum}" in vars(path),
        "extremum_time": needs.extremum_time,
        "average": needs.average,
        "survival": needs.corridor or (needs.barriers and needs.extremum),
        "cash_at_hit": needs.cash_at_hit,
        "above_threshold": needs.threshold is not None,
    }
    columns = {name: np.array(getattr(path, name)) for name, is_held in wanted.items() if is_held}
    if len(sampler.problem.model.spots) > 1:
        columns |= {f"component_{number}": row.copy() for number, row in enumerate(path.components)}
    return columns
