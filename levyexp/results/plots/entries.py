"""The problems that one figure lays over each other: the cases of a run, its raced schemes, or several runs."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from levyexp.results.plots.style import one_line
from levyexp.results.result import Result, case_config, points_of

_LONGEST_NAME = 36


class Entry(NamedTuple):
    name: str
    levels: pd.DataFrame
    allocation: pd.DataFrame
    rmse: pd.DataFrame
    about: dict[str, Any]
    """From the manifest, with its `rates`."""

    @property
    def corrections(self) -> pd.DataFrame:
        return corrections(self.levels)


def corrections(levels: pd.DataFrame) -> pd.DataFrame:
    """Without the first level, which is its own correction."""
    return levels[(levels["mean_diff"] != levels["mean"]) | (levels["variance_diff"] != levels["variance"])]


def entry_count(results: dict[str, Result]) -> int:
    return sum(len(points_of(result, case)) for result in results.values() for case in result.manifest["cases"])


def entries(run: str, result: Result) -> Iterator[Entry]:
    """`run` is empty where there is only one."""
    for case in result.manifest["cases"]:
        config = case_config(result, case)
        for point in points_of(result, case):
            own = ["scheme"] * isinstance(config["scheme"], list) + list(config.get("sweep", {}))
            labels = {"case": case} | {key: point["labels"][key] for key in own}
            words = [
                part("run", run),
                *(part(key, value) for key, value in labels.items() if (key, value) != ("case", "default")),
            ]
            levels, allocation, rmse = (
                _rows(table, labels) for table in (result.levels, result.allocation, result.rmse)
            )
            yield Entry(", ".join(filter(None, words)), levels, allocation, rmse, point)


def _rows(table: pd.DataFrame, labels: dict[str, Any]) -> pd.DataFrame:
    for column, value in labels.items():
        table = table[table[column] == value]
    return table


def part(column: str, value: Any) -> str:
    """Of a curve's name."""
    shown = one_line(value, _LONGEST_NAME) if isinstance(value, str) else f"{value:.6g}"
    return f"{column.rpartition('.')[2]} = {shown}" if "." in column else shown
