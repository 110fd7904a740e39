"""Running and loading experiments. The command line is a thin layer on these."""

import time
from collections.abc import Mapping
from contextlib import closing, nullcontext
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from levyexp.config.experiment import Experiment
from levyexp.errors import InputError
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
    progress: "Observer | None" = None,
) -> Result:
    """Runs a config, given as a path, a dict or an `Experiment`.

    Nothing is written unless `out` names a folder. `workers` defaults to the cores that this process may use.
    `progress` is called about ten times a second with a pair: the fraction done, and the seconds remaining.
    """
    from levyexp.engine.pools import Threads
    from levyexp.engine.run import run_experiment

    experiment = as_experiment(config)
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}")
    start = time.monotonic()
    with closing(Threads(workers)) as pool, nullcontext() if out is None else claim(Path(out)):
        records = run_experiment(experiment, pool, progress)
        result = assemble(experiment.describe(), records, pool.workers, time.monotonic() - start)
        if out is not None:
            folders.save(result, Path(out))
            (Path(out) / FIGURE).unlink(missing_ok=True)  # it showed the earlier tables
    return result


def load(folder: str | PathLike[str]) -> Result:
    """Opens the results that `run` stored in a folder."""
    return folders.load(Path(folder))
