"""Reading the configs that a command names."""

from pathlib import Path

from levyexp import Experiment, InputError
from levyexp.cli.streams import complain


def read_configs(paths: list[Path], settings: list[str]) -> list[Experiment]:
    """All are checked before any is used, and every faulty one is reported. So is each likely slip of units."""
    experiments, faults = [], []
    for path in paths:
        try:
            experiments.append(Experiment.from_file(path, settings))
        except InputError as fault:
            faults.append(str(fault))
    if faults:
        raise InputError("\n".join(faults))
    for remark in (remark for experiment in experiments for remark in experiment.remarks):
        complain(f"warning: {remark}")
    return experiments
