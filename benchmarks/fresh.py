"""The error bar on random problems, on which no rule was tuned: each one's observed RMSE and coverage.

SEEDS=FIRST:LAST names the problems. Once a rule has been changed for one of them, judge it on seeds that are new.
"""

import math
import os
from typing import NamedTuple

import numpy as np

import levyexp
from benchmarks.harness import report
from benchmarks.honesty import LEAST_IN_A_CELL, LEAST_POOLED, REPEATS
from levyexp.errors import SamplingError
from levyexp.references.base import NoReferenceError
from tests.random_problems import random_problem
from tests.support import problem, reference
from tests.test_random_problems import OTHER_ESTIMATORS, accuracy_for, estimates

# A cell that looks wrong is run again so many times, since among hundreds some will by chance.
RECHECKED_REPEATS = 1000
# A problem is left out if one estimate costs more steps or draws than this.
LARGEST_COST = 3e6


class Cell(NamedTuple):
    rmse: float
    """In units of ε."""
    coverage: float
    repeats: int

    @property
    def is_honest(self) -> bool:
        return self.rmse <= 1 + 3 / math.sqrt(2 * self.repeats) and self.coverage >= LEAST_IN_A_CELL


def config_of(seed: int) -> dict | None:
    """A problem with a true value, a scheme, an estimator and an ε; or None if it is declined or costs too much."""
    (model, payoff), random = random_problem(seed), np.random.default_rng([seed, 1])
    case = problem(model, payoff)
    scheme = random.choice(case.candidate_schemes())
    features = scheme.features(case.problem())
    estimators = ["mlmc", *(name for name, needed in OTHER_ESTIMATORS if needed is None or needed in features)]
    weights = np.array([3 if name in ("mlmc", "mlqmc") else 1 for name in estimators])
    config = {"model": model, "payoff": payoff, "scheme": scheme, "convergence": False, "seed": seed}
    config["estimators"] = str(random.choice(estimators, p=weights / weights.sum()))
    try:
        config["epsilon"] = accuracy_for(case, reference(model, payoff).value) * float(random.choice([1, 2, 4, 16]))
        (row,) = estimates(config)
    except (NoReferenceError, SamplingError):
        return None
    return config if row["converged"] and row["cost"] <= LARGEST_COST else None


def measure(config: dict, repeats: int) -> Cell:
    """Only the runs that claim to have converged are judged."""
    rows = levyexp.run(config | {"repeats": repeats, "max_seconds": repeats / 5}, workers=1).estimates
    rows = rows[rows["converged"] | rows["warnings"].str.contains("true value")]
    errors = (rows["value"] - rows["reference"]) / config["epsilon"]
    covered = rows["reference"].between(rows["ci_low"], rows["ci_high"])
    return Cell(math.sqrt((errors**2).mean()), covered.mean(), len(rows))


def run() -> None:
    cells = []
    for seed in range(*map(int, os.environ.get("SEEDS", "0:200").split(":"))):
        if not (config := config_of(seed)) or not (cell := measure(config, REPEATS)).repeats:
            continue
        if not cell.is_honest:
            cell = measure(config | {"seed": seed + 1}, RECHECKED_REPEATS)
        cells.append(cell)
        what = f"{config['model']['name']} {config['payoff']['name']}, {config['scheme'].name}, {config['estimators']}"
        verdict = "" if cell.is_honest else f"  FAILS: {config}"
        print(f"{seed} {what:<66} RMSE {cell.rmse:.2f} ε, coverage {cell.coverage:.1%}{verdict}", flush=True)
    report(f"of {len(cells)} problems, those that fail", sum(not cell.is_honest for cell in cells), "", at_most=0)
    report("the pooled coverage", 100 * np.mean([cell.coverage for cell in cells]), "%", at_least=100 * LEAST_POOLED)
