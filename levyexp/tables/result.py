"""A finished run, in memory."""

import os
import platform
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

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
        "versions": dict(_versions()),
        "cpu": cpu_name(),
        "workers": workers,
        "seconds": seconds,
    }
    tables = {"levels": levels, "estimates": estimates, "allocation": allocation, "rmse": _rmse(estimates)}
    return Result(**{name: _table(name, rows) for name, rows in tables.items()}, manifest=manifest)


def _table(name: str, rows: list[Row]) -> pd.DataFrame:
    columns = {column: pa.array([row.get(column) for row in rows], kind) for column, kind in COLUMNS[name].items()}
    return pa.table(columns).to_pandas(use_threads=False)


def _rmse(estimates: list[Row]) -> list[Row]:
    groups = defaultdict(list)
    for row in estimates:
        groups[row["case"], row["estimator"], row["epsilon"]].append(row)
    return [repeats[0] | _over_repeats(repeats) for repeats in groups.values()]


def _over_repeats(rows: list[Row]) -> Row:
    names = ("value", "reference", "std_error", "bias", "ci_low", "ci_high", "cost", "seconds")
    value, truth, std_error, bias, low, high, cost, seconds = np.array([[row[n] for row in rows] for n in names], float)
    return {
        "repeats": len(rows),
        "rmse_estimated": np.sqrt(np.mean(std_error**2 + np.where(np.isnan(bias), 0, bias) ** 2)),
        "rmse_observed": np.sqrt(np.mean((value - truth) ** 2)),
        "coverage": np.mean(np.where(np.isnan(truth), np.nan, (low <= truth) & (truth <= high))),
        "cost": cost.mean(),
        "seconds": seconds.mean(),
    }


@cache
def _versions() -> dict[str, str]:
    packages = {package: metadata.version(package) for package in _PACKAGES}
    return {"levyexp": __version__, "python": platform.python_version()} | packages


@cache
def cpu_name() -> str:
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return platform.processor() or f"{platform.machine()}, {os.cpu_count()} cores"
