"""`levyexp validate`, whose reading of configs `levyexp run` shares."""

from pathlib import Path

from levyexp import Experiment, InputError
from levyexp.cli.console import counted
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


def print_sizes(paths: list[Path], experiments: list[Experiment]) -> None:
    for path, experiment in zip(paths, experiments, strict=True):
        counts = {"case": len(experiment.cases), "point": len(experiment.points) if experiment.swept_keys else 0}
        counts["estimate"] = sum(point.case.estimate_count for point in experiment.points)
        sizes = (counted(count, noun) for noun, count in counts.items() if count or noun == "estimate")
        print(f"{path}: valid; {', '.join(sizes)}")
