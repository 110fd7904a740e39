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
from levyexp.planning.planner import Planner
from levyexp.pricing.pricer import present_value
from levyexp.schemes.custom import LevelSampler


def raw_samples(point: Point, count: int, level: int) -> pd.DataFrame:
    """Payoffs and path summaries from the sampler of the point's finest ε, with no path drawn given survival."""
    case = point.case.moved({("greeks",): ()}, ONLY_THE_PROBLEM)
    planner = Planner({0: point._replace(case=case)}, is_paged=False, purpose="inspection")
    job = planner.job(min(case.accuracies, default=None))
    first, last = job.sampler.info.first_level, job.sampler.info.last_level
    if not first <= level <= last:
        raise InputError(f"level: {job.scheme.name} has levels {first} to {last} here, not {level}; choose among those")
    stream_key = *TaskKey(case.seed, point.name, "sample").words(), level
    batch = Batch(Request(level, count, level > first), case.seed, stream_key)
    problem, chunks = job.problems[0], []
    shows_paths = not (isinstance(problem.payoff, Constant) or isinstance(job.scheme, LevelSampler))
    with np.errstate(all="ignore"):
        for size, (source,) in batch.chunks():
            paths = job.sampler.paths(level, size, source, batch.request.coupled)
            columns = problem.columns(paths[0]) if shows_paths else {}
            fine, *coarse = (present_value(job.sampler, path) for path in paths)
            chunk = pd.DataFrame({"fine": fine, "coarse": coarse[0] if coarse else 0.0} | columns)
            # Some schemes sort their paths by the number of jumps, and the first rows must be a fair sample too.
            chunks.append(chunk if job.sampler.draws_in_order else chunk.iloc[source.generator.permutation(size)])
    return pd.concat(chunks, ignore_index=True)
