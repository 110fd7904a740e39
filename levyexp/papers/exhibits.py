"""What a paper's module declares: its exhibits and their claims. `Runs` gives it the tables of its experiments."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from levyexp.errors import InputError
from levyexp.estimators.rates import Measurement, Rate, fit_decay
from levyexp.results.folder import load

ERRORS = 3
REPRODUCED, NOT_REPRODUCED, NOT_COMPARABLE = "reproduced", "not reproduced", "not comparable"


@dataclass(frozen=True)
class Claim:
    """A figure that a paper prints, beside the one that we measure."""

    place: str
    statement: str
    printed: float
    ours: float
    std_error: float = 0.0
    allowance: float = 0.0
    """It allows for the rounding or the looseness of the printed figure. Three standard errors are added to it."""
    relation: Literal["=", "≥", "≤"] = "="
    omitted: str = ""
    """What the paper leaves out that the figure depends on, if anything."""
    evidence: str = ""

    @property
    def tolerance(self) -> float:
        return self.allowance + ERRORS * self.std_error

    @property
    def verdict(self) -> str:
        if self.omitted:
            return NOT_COMPARABLE
        excess = self.ours - self.printed
        miss = {"=": abs(excess), "≥": -excess, "≤": excess}[self.relation]
        return REPRODUCED if miss <= self.tolerance else NOT_REPRODUCED

    def row(self) -> dict[str, Any]:
        evidence = " ".join(filter(None, [self.omitted and f"The paper does not state {self.omitted}.", self.evidence]))
        return {
            "place": self.place,
            "claim": self.statement,
            "relation": self.relation,
            "printed": float(self.printed),
            "ours": float(self.ours),
            "std_error": float(self.std_error),
            "tolerance": float(self.tolerance),
            "verdict": self.verdict,
            "evidence": evidence,
        }


def decay(levels: pd.DataFrame, column: str, first: int, base: float = 2) -> Rate:
    """The rate at which a column falls from a level on, in powers of `base`. NaN where it is lost in noise."""
    rows = levels.loc[first:]
    errors = rows.get(f"{column}_error", 0 * rows[column]).fillna(0)
    fitted = fit_decay([Measurement(*row) for row in zip(rows.index, rows[column], errors, strict=True)], misfit=0.005)
    return Rate(*(part / math.log2(base) for part in fitted)) if fitted else Rate(math.nan, math.nan)


def cost_order(epsilons: Any, costs: Any) -> Rate:
    """The p of cost ∝ ε^−p."""
    x, y = -np.log(np.asarray(epsilons, float)), np.log(np.asarray(costs, float))
    slope, intercept = np.polyfit(x, y, 1)
    scatter = np.sum((y - slope * x - intercept) ** 2) / max(len(x) - 2, 1)
    return Rate(float(slope), math.sqrt(scatter / np.sum((x - x.mean()) ** 2)))


class Runs:
    """The stored runs of one paper. To ask for rows that are absent is an error, so no figure leaves a series out."""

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
        """The study of levels, indexed by level. A column such as `mean` gains its standard error, `mean_error`."""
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
