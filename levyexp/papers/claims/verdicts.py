"""A claim, and the rule that gives it a verdict."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from levyexp.estimators.rates import Measurement, Rate, fit_decay

ERRORS = 3
REPRODUCED, NOT_REPRODUCED, NOT_COMPARABLE = "reproduced", "not reproduced", "not comparable"


@dataclass(frozen=True)
class Claim:
    place: str
    statement: str
    printed: float
    ours: float
    std_error: float = 0.0
    allowance: float = 0.0
    """For the rounding or the looseness of the printed figure. Three standard errors are added to it."""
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
