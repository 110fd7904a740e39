"""Running and loading experiments, and their true values and raw samples. The command line is a thin layer on these."""

import time
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing, nullcontext
from itertools import islice
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from levyexp.config import limits
from levyexp.config.case import NO_ESTIMATORS, ONLY_THE_PROBLEM
from levyexp.config.experiment import Experiment, build, read_file
from levyexp.config.understood import understood
from levyexp.errors import InputError, RunWarning
from levyexp.results import folder as folders
from levyexp.results.lock import lock_folder
from levyexp.results.records import assemble
from levyexp.results.result import Result, why_not_converged
from levyexp.text.file_names import user_path
from levyexp.text.spelling import parse_integer

if TYPE_CHECKING:
    from distributed import Client
    from distributed.deploy import Cluster

    from levyexp.execution.progress import Observer

Config = Experiment | Mapping[str, Any] | str | PathLike[str]


def as_experiment(config: Config, context: str | None = None, settings: Iterable[str] = ()) -> Experiment:
    if isinstance(config, Experiment):
        return config
    return build(config, settings, context) if isinstance(config, Mapping) else read_file(config, settings, context)


def run(
    config: Config,
    *,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: "str | Client | Cluster | None" = None,
    force: bool = False,
    progress: "Observer | None" = None,
) -> Result:
    """Runs a config, given as a path, a dict or an `Experiment`.

    Nothing is written unless `out` names a folder. Work already done there is reused, unless `force` is set.
    `workers` defaults to the cores that this process may use.
    `scheduler` is the address of a Dask scheduler, or a Dask client or cluster, which stays open.
    `progress` is called about ten times a second with a pair: the fraction done, and the seconds remaining.
    A likely slip of units, and a result that did not converge, each raise a warning.
    """
    from levyexp.execution.checkpoints import FileJournal, Journal
    from levyexp.execution.pools import open_pool
    from levyexp.planning.run import run_experiment

    experiment = as_experiment(config)
    for remark in experiment.remarks:
        warnings.warn(remark, RunWarning, stacklevel=2)
    start, folder = time.monotonic(), None if out is None else user_path(out)
    lock = nullcontext() if folder is None else lock_folder(folder)
    with closing(open_pool(workers, scheduler)) as pool, lock as state:
        journal = Journal() if state is None else FileJournal(state / "checkpoint.sqlite", start_over=force)
        workers = pool.workers
        records = run_experiment(experiment, pool, journal, progress)
        result = assemble(experiment.describe(), records, workers, time.monotonic() - start)
        for name, about in islice(result.manifest["cases"].items(), limits.CASES_IN_WORDS):
            about["understood"] = understood(experiment.grid(name))
        if folder is not None:
            folders.save(result, folder)
            # The figure showed the earlier tables. A link is the user's, and the next figure is drawn through it.
            if not (figure := folder / folders.FIGURE).is_symlink():
                figure.unlink(missing_ok=True)
    if not result.converged:
        warnings.warn(f"the run did not converge: {why_not_converged(result)}", RunWarning, stacklevel=2)
    return result


def load(folder: str | PathLike[str]) -> Result:
    """Opens the results that `run` stored in a folder."""
    return folders.load(user_path(folder))


def reference(config: Config) -> pd.DataFrame:
    """The true `value` of each `case`, and its `error`, by deterministic methods. The config needs no `epsilon`.

    A sweep gives a row for each point, and `greeks` two columns for each Greek. With no method, a value is NaN and a
    warning says why.
    """
    from levyexp.planning.truth import true_values

    rows, reasons = zip(*true_values(as_experiment(config, ONLY_THE_PROBLEM, NO_ESTIMATORS)), strict=True)
    if missing := [*filter(None, reasons)]:
        warnings.warn(missing[0] + (f" (and {len(missing) - 1:,} more)" if len(missing) > 1 else ""), stacklevel=2)
    return pd.DataFrame(rows)


def sample(config: Config, count: int, level: int = 0) -> pd.DataFrame:
    """`count` coupled paths at a level: the discounted payoffs `fine` and `coarse`, and the fine path's summary.

    At the first level `coarse` is 0. Any `weight` is already applied to the payoffs. No path is drawn given survival.
    With several cases or points, each has `count` rows, and columns that name it.
    """
    from levyexp.planning.raw import raw_samples

    experiment = as_experiment(config, ONLY_THE_PROBLEM)
    points, keys = experiment.points, experiment.swept_keys
    count, level = _whole("count", count, 1, limits.ROWS // len(points)), _whole("level", level, 0, limits.LEVEL)
    if len(points) == 1:
        return raw_samples(points[0], count, level)
    tables = []
    for point in points:
        names = {"case": point.name} | {key: point.value_of(key) for key in keys}
        names |= {"scheme": point.racer} if point.racer else {}
        table = raw_samples(point, count, level)
        tables.append(table.assign(**names)[[*names, *table]])
    return pd.concat(tables, ignore_index=True)


def _whole(name: str, given: Any, least: int, most: int) -> int:
    try:
        number = parse_integer(given)
    except ValueError as fault:
        raise InputError(f"{name}: {fault}") from None
    if not least <= number <= most:
        raise InputError(f"{name}: must be from {least} to {most:,}, not {number:,}")
    return number
