"""A finished run, in memory."""

import os
import platform
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from levyexp.tables.columns import COLUMNS, FORMAT_VERSION
from levyexp.tables.records import CaseRecord, Row
from levyexp.version import __version__

_PACKAGES = ("numpy", "numba", "llvmlite", "scipy", "pandas", "pyarrow", "pydantic")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The four tables and the manifest of a run. docs/tables.md describes every column."""

    levels: pd.DataFrame
    estimates: pd.DataFrame
    allocation: pd.DataFrame
    rmse: pd.DataFrame
    manifest: dict[str, Any]

    @property
    def converged(self) -> bool:
        """Whether every estimate reached its accuracy, and every convergence study its samples."""
        return bool(self.estimates["converged"].all()) and all(c["complete"] for c in self.manifest["cases"].values())

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(getattr(self, name))} rows of {name}" for name in COLUMNS)
        return f"<Result {self.manifest['title']!r}: {sizes}>"


def assemble(config: Row, records: list[CaseRecord], workers: int, seconds: float) -> Result:
    levels, estimates, allocation = [], [], []
    for record in records:
        case = {"case": record.name}
        levels += [case | row for row in record.levels]
        for key in sorted(record.estimates):
            estimates.append(case | record.estimates[key])
            allocation += [case | row for row in record.allocation[key]]
    first_case = next(iter(config["cases"].values())) if "cases" in config else config
    manifest = {
        "format_version": FORMAT_VERSION,
        "title": config["title"],
        "seed": first_case["seed"],
        "config": config,
        "cases": {record.name: record.describe() for record in records},
        "rates": {record.name: record.rates for record in records},
        "versions": {"levyexp": __version__, "python": platform.python_version()}
        | {package: metadata.version(package) for package in _PACKAGES},
        "cpu": cpu_name(),
        "workers": workers,
        "seconds": seconds,
    }
    estimate_table = _table("estimates", estimates)
    return Result(
        _table("levels", levels), estimate_table, _table("allocation", allocation), _rmse(estimate_table), manifest
    )


def _table(name: str, rows: Any) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(COLUMNS[name])).astype(COLUMNS[name])


def _rmse(estimates: pd.DataFrame) -> pd.DataFrame:
    truth = estimates["reference"]
    rows = estimates.assign(
        rmse_estimated=estimates["std_error"] ** 2 + estimates["bias"].fillna(0) ** 2,
        rmse_observed=(estimates["value"] - truth) ** 2,
        coverage=truth.between(estimates["ci_low"], estimates["ci_high"]).astype(float).where(truth.notna()),
    )
    groups = rows.groupby(["case", "estimator", "epsilon"], sort=False, dropna=False)
    table = groups[["rmse_estimated", "rmse_observed", "coverage", "cost", "seconds"]].mean()
    table[["rmse_estimated", "rmse_observed"]] = np.sqrt(table[["rmse_estimated", "rmse_observed"]])
    return _table("rmse", table.assign(repeats=groups.size()).reset_index())


def cpu_name() -> str:
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return platform.processor() or f"{platform.machine()}, {os.cpu_count()} cores"
