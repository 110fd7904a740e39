"""What a paper's module declares, and its access to the tables of that paper's experiments."""

from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from levyexp.errors import InputError
from levyexp.papers.claims.verdicts import Claim
from levyexp.results.folder import load


class Runs:
    """A series that is asked for and absent is an error, so that no figure silently leaves one out."""

    def __init__(self, folder: Path) -> None:
        self.result = cache(lambda experiment: load(folder / experiment))

    def rows(self, experiment: str, table: str, case: str = "default", **equal: Any) -> pd.DataFrame:
        rows = getattr(self.result(experiment), table)
        for column, value in {"case": case, **equal}.items():
            rows = rows[rows[column] == value]
        if rows.empty:
            raise InputError(
                f"the experiment {experiment} has no {table} for { ({'case': case, **equal}) }; run it again"
            )
        return rows

    def levels(self, experiment: str, case: str = "default") -> pd.DataFrame:
        """By level, with the standard errors of the means, and of the variance of the correction."""
        rows = self.rows(experiment, "levels", case)
        return rows.set_index("level").assign(
            mean_error=lambda t: np.sqrt(t["variance"] / t["samples"]),
            mean_diff_error=lambda t: np.sqrt(t["variance_diff"] / t["samples"]),
            variance_error=lambda t: t["variance"] * np.sqrt((t["payoff_kurtosis"] - 1) / t["samples"]),
            variance_diff_error=lambda t: t["variance_diff"] * np.sqrt((t["kurtosis"] - 1) / t["samples"]),
            abs_diff_error=lambda t: np.sqrt(
                (t["variance_diff"] + t["mean_diff"] ** 2 - t["abs_diff"] ** 2) / t["samples"]
            ),
        )

    def truth(self, experiment: str, case: str = "default") -> float:
        reference = self.result(experiment).manifest["cases"][case]["reference"]
        if reference is None:
            raise InputError(
                f"the experiment {experiment} has no true value for case {case}; run it with reference: auto"
            )
        return reference


class Exhibit(NamedTuple):
    """A figure or a table. One with no experiments is drawn from formulas alone."""

    name: str
    caption: str
    experiments: tuple[str, ...]
    draw: Callable[[Runs], Any]
    """Returns a Matplotlib figure, or a DataFrame for a table."""
    claims: Callable[[Runs], Iterable[Claim]] = lambda runs: ()

    @property
    def is_table(self) -> bool:
        return self.name.startswith("table")


class Paper(NamedTuple):
    key: str
    citation: str
    exhibits: list[Exhibit]
