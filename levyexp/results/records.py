"""From what a run records of each point to its tables and its manifest.

A point is a case, at one set of its sweep's values and under one of its schemes.
"""

import os
import platform
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import numpy as np

from levyexp import __version__
from levyexp.results.columns import COLUMNS, FORMAT_VERSION, Row, columns_of, new_table
from levyexp.results.result import Result

_PACKAGES = ("numpy", "numba", "llvmlite", "scipy", "pandas", "pyarrow", "pydantic")


@dataclass
class PointRecord:
    """The results of one point. Its estimates finish in any order, so they are keyed by their place in the table."""

    name: str
    swept: Row = field(default_factory=dict)
    racer: str = ""
    """In a race, the label of its scheme."""
    unswept: Row = field(default_factory=dict)
    """Its own values of the keys that only other cases sweep."""
    scheme: Row = field(default_factory=dict)
    given_survival: bool = False
    exact_level: int | None = None
    reference: float | None = None
    reference_error: float = 0.0
    greek_references: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The true value of each Greek that has one, and its error."""
    levels: list[Row] = field(default_factory=list)
    estimates: dict[tuple[float, int, int], Row] = field(default_factory=dict)
    allocation: dict[tuple[float, int, int], list[Row]] = field(default_factory=dict)
    budget: dict[tuple[float, int, int], list[Row]] = field(default_factory=dict)
    greeks: dict[tuple[float, int, int], list[Row]] = field(default_factory=dict)
    rates: dict[str, Row | None] = field(default_factory=dict)
    refinement: int = 2
    index_name: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    complete: bool = True
    reused: int = 0
    """How many of its studies and estimates came from an earlier run."""

    def describe(self) -> Row:
        names = ["scheme", "given_survival", "exact_level", "reference", "reference_error", "refinement", "index_name"]
        names += ["notes", "warnings", "complete", "reused"]
        errors = {name: error for name, (_, error) in self.greek_references.items()}
        return {name: getattr(self, name) for name in names} | ({"greek_reference_errors": errors} if errors else {})


def assemble(config: Row, records: list[PointRecord], workers: int, seconds: float) -> Result:
    configs = list(config["cases"].values()) if "cases" in config else [config]
    keys = list(dict.fromkeys(key for record in records for key in record.swept))
    labels = {key: _kind([record.swept[key] for record in records if key in record.swept]) for key in keys}
    labels |= {"scheme": "string"} if any(record.racer for record in records) else {}
    rows: dict[str, list[Row]] = {table: [] for table in COLUMNS}
    for record in records:
        for table, own in _rows(record, labels).items():
            rows[table] += own
    cases = {name: list(points) for name, points in groupby(records, attrgetter("name"))}
    manifest = {
        "format_version": FORMAT_VERSION,
        "title": config["title"],
        "seed": configs[0]["seed"],
        "config": config,
        "labels": list(labels),
        "cases": {name: _describe(points, labels) for name, points in cases.items()},
        "rates": {name: {} if _has_points(points) else points[0].rates for name, points in cases.items()},
        "versions": dict(versions()),
        "cpu": cpu_name(),
        "workers": workers,
        "seconds": seconds,
    }
    is_relative = any("relative_epsilon" in each for each in configs)
    tables = {table: new_table(columns_of(table, labels, is_relative), own) for table, own in rows.items()}
    return Result(**tables, manifest=manifest)


def _kind(values: list[object]) -> str:
    return "string" if any(isinstance(value, str) for value in values) else "float64"


def _label_values(record: PointRecord, labels: dict[str, str]) -> Row:
    """A point's value in each column that tells points apart. A word in a column of numbers becomes null."""
    values = record.unswept | record.swept | {"scheme": record.racer or record.scheme["name"]}
    return {
        key: None if values[key] is None else str(values[key]) if kind == "string" else _as_number(values[key])
        for key, kind in labels.items()
    }


def _as_number(value: float | str) -> float | None:
    return None if isinstance(value, str) else float(value)


def _rows(record: PointRecord, labels: dict[str, str]) -> dict[str, list[Row]]:
    names, order = {"case": record.name} | _label_values(record, labels), sorted(record.estimates)
    repeats = defaultdict(list)
    for key in order:
        repeats[key[:2]].append(record.estimates[key])
    rows = {
        "levels": record.levels,
        "estimates": [record.estimates[key] for key in order],
        "allocation": [row for key in order for row in record.allocation[key]],
        "budget": [row for key in order for row in record.budget[key]],
        "rmse": [alike[0] | _over_repeats(alike) for alike in repeats.values()],
        "greeks": [row for key in order for row in record.greeks[key]],
    }
    return {table: [row | names for row in own] for table, own in rows.items()}


def _has_points(points: list[PointRecord]) -> bool:
    return bool(points[0].swept or points[0].racer)


def _describe(points: list[PointRecord], labels: dict[str, str]) -> Row:
    """A case's entry in the manifest. With several points, it holds what they have in common, and lists them."""
    first = points[0].describe()
    if not _has_points(points):
        return first
    return first | {
        "reference": None,
        "reference_error": 0.0,
        "notes": [note for note in first["notes"] if all(note in point.notes for point in points)],
        "warnings": [],
        "complete": all(point.complete for point in points),
        "reused": sum(point.reused for point in points),
        "points": [
            {"labels": _label_values(point, labels), **point.describe(), "rates": point.rates} for point in points
        ],
    }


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
def versions() -> dict[str, str]:
    packages = {package: metadata.version(package) for package in _PACKAGES}
    return {"levyexp": __version__, "python": platform.python_version()} | packages


@cache
def cpu_name() -> str:
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return platform.processor() or f"{platform.machine()}, {os.cpu_count()} cores"
