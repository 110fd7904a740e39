"""A finished run, in memory."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from levyexp.results.columns import COLUMNS, new_table
from levyexp.results.export import Brief


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The six tables and the manifest of a run. docs/tables.md describes every column."""

    levels: pd.DataFrame
    estimates: pd.DataFrame
    allocation: pd.DataFrame
    rmse: pd.DataFrame
    manifest: dict[str, Any]
    greeks: pd.DataFrame = field(default_factory=lambda: new_table(COLUMNS["greeks"], []))
    budget: pd.DataFrame = field(default_factory=lambda: new_table(COLUMNS["budget"], []))

    @property
    def converged(self) -> bool:
        """Whether every estimate reached its accuracy, and every convergence study its samples."""
        return bool(self.estimates["converged"].all()) and all(c["complete"] for c in self.manifest["cases"].values())

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(getattr(self, name))} rows of {name}" for name in COLUMNS)
        return f"<Result {self.manifest['title']!r}: {sizes}>\n{self._brief().as_text()}"

    def _repr_html_(self) -> str:
        return self._brief().as_html(self.manifest["title"])

    def _brief(self) -> Brief:
        names = ["levels"] if self.estimates.empty else ["estimates", "greeks"]
        verdict = "" if self.converged else f"Not converged: {why_not_converged(self)}"
        return Brief({name: getattr(self, name) for name in names}, verdict)


def why_not_converged(result: Result) -> str:
    failed = result.estimates[~result.estimates["converged"]]
    if failed.empty:
        return "a study of levels was stopped by max_seconds"
    row = failed.iloc[0]
    others = f" ({len(failed) - 1:,} more did not either: see estimates['warnings'])" if len(failed) > 1 else ""
    return f"case {row['case']}, {row['estimator']}: {row['warnings'].partition(chr(10))[0]}{others}"


def swept_keys(result: Result) -> list[str]:
    return [label for label in labels_of(result) if label != "scheme"]


def labels_of(result: Result) -> list[str]:
    """The columns that tell the points of a case apart: the swept keys, and in a race `scheme`."""
    return list(result.manifest.get("labels", []))


def accuracy_column(table: pd.DataFrame) -> pd.Series:
    """Each row's target as its config gave it: relative, or else absolute."""
    return table["relative_epsilon"].fillna(table["epsilon"]) if "relative_epsilon" in table else table["epsilon"]


def finest_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The first repeat, at each case's smallest target. An estimator with a fixed budget may have none."""
    accuracy = accuracy_column(table)
    is_finest = accuracy.isna() | (accuracy == accuracy.groupby(table["case"]).transform("min"))
    return table[is_finest & (table["repeat"] == 0)]


def case_config(result: Result, case: str) -> dict[str, Any]:
    return result.manifest["config"].get("cases", {}).get(case, result.manifest["config"])


def points_of(result: Result, case: str) -> list[dict[str, Any]]:
    """What the manifest says of each point of a case: its `labels`, its `rates`, and all that a plain case has."""
    about = result.manifest["cases"][case]
    return about.get("points") or [about | {"labels": {}, "rates": result.manifest["rates"][case]}]


def estimates_with_greeks(result: Result) -> pd.DataFrame:
    """For JSON: where a run has Greeks, each estimate gains a mapping of their names to their rows."""
    if result.greeks.empty:
        return result.estimates
    names = ["case", *labels_of(result), "estimator", *result.greeks.filter(regex="^(relative_)?epsilon$"), "repeat"]
    greeks: dict[str, dict[str, Any]] = defaultdict(dict)
    for row in result.greeks.to_dict("records"):
        place, greek = str([row.pop(name) for name in names]), row.pop("greek")
        greeks[place][greek] = row
    places = (str([*row.values()]) for row in result.estimates[names].to_dict("records"))
    return result.estimates.assign(greeks=[greeks[place] for place in places])
