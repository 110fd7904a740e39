"""Running and loading experiments. The command line is a thin layer on these."""

import time
from collections.abc import Mapping
from contextlib import closing, nullcontext
from os import PathLike
from typing import TYPE_CHECKING, Any

from levyexp.config.experiment import Experiment
from levyexp.paths import user_path
from levyexp.tables import folder as folders
from levyexp.tables.claim import FIGURE, claim
from levyexp.tables.result import Result, assemble

if TYPE_CHECKING:
    from levyexp.engine.progress import Observer

Config = Experiment | Mapping[str, Any] | str | PathLike[str]


def as_experiment(config: Config) -> Experiment:
    if isinstance(config, Experiment):
        return config
    return Experiment.from_dict(config) if isinstance(config, Mapping) else Experiment.from_file(config)


def run(
    config: Config,
    *,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    progress: "Observer | None" = None,
) -> Result:
    """Runs a config, given as a path, a dict or an `Experiment`.

    Nothing is written unless `out` names a folder. Work already done there is reused, unless `force` is set.
    `workers` defaults to the cores that this process may use; `scheduler` is the address of a Dask scheduler.
    `progress` is called about ten times a second with a pair: the fraction done, and the seconds remaining.
    """
    from levyexp.engine.journal import FileJournal, Journal
    from levyexp.engine.pools import open_pool
    from levyexp.engine.run import run_experiment

    experiment = as_experiment(config)
    start, folder = time.monotonic(), None if out is None else user_path(out)
    with closing(open_pool(workers, scheduler)) as pool, nullcontext() if folder is None else claim(folder) as state:
        journal = Journal() if state is None else FileJournal(state / "checkpoint.sqlite", start_over=force)
        workers = pool.workers
        records = run_experiment(experiment, pool, journal, progress)
        result = assemble(experiment.describe(), records, workers, time.monotonic() - start)
        if folder is not None:
            folders.save(result, folder)
            (folder / FIGURE).unlink(missing_ok=True)  # it showed the earlier tables
    return result


def load(folder: str | PathLike[str]) -> Result:
    """Opens the results that `run` stored in a folder."""
    return folders.load(user_path(folder))
