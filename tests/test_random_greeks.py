"""On random problems, a Greek is right, or says that it does not know, or is refused by name."""

import math
from collections import Counter

import numpy as np
import pytest

from levyexp import Experiment, InputError, SamplingError
from levyexp.execution.clock import PilotTime
from levyexp.execution.scheduler import Pilot
from levyexp.planning.planner import planners_of
from tests.random_problems import random_problem
from tests.support import problem
from tests.test_random_problems import BLOCKS, accuracy_for

BLOCK = 12
NOMINAL_SECONDS = 0.5


def is_affordable(task):
    return not task.rounds_done or task.requested_seconds <= NOMINAL_SECONDS


def judge(seed):
    """What became of each Greek, and those that are wrong."""
    model, payoff = random_problem(seed)
    if isinstance(payoff.get("dates"), list):  # the true values of many listed dates take seconds each
        payoff["dates"] = sorted(payoff["dates"])[-3:]
    case, random = problem(model, payoff), np.random.default_rng(seed)
    own = [f"model.{key}" for key, value in case.model.describe().items() if isinstance(value, float)]
    config = {"model": model, "payoff": payoff, "epsilon": accuracy_for(case, None), "seed": seed, "convergence": False}
    config["estimators"], names, outcomes = ("mlmc", "mlqmc", "mc")[seed % 3], [], []
    for name in ("delta", "gamma", str(random.choice(["vega", "rho", "theta"])), str(random.choice(own))):
        try:
            Experiment.from_dict(config | {"greeks": name})
            names.append(name)
        except InputError as refusal:
            assert name in str(refusal)
            outcomes.append("refused")
    (planner,) = planners_of(Experiment.from_dict(config | {"greeks": names}).grid("default"))
    planner.find_references()
    try:
        Pilot(is_affordable, PilotTime()).drive(*planner.tasks())
    except SamplingError:
        return [*outcomes, "declined"], []
    (record,), wrong = planner.records, []
    for row in next(iter(record.greeks.values())):
        value, error = record.greek_references.get(row["greek"], (math.nan, 0))
        outcomes.append(
            "unchecked" if math.isnan(value) else "checked" if math.isfinite(row["ci_high"]) else "declined"
        )
        if abs(row["value"] - value) > 5 * row["std_error"] + 1.5 * row["bias"] + error:
            wrong.append((row["greek"], row["value"], row["std_error"], row["bias"], value, error))
    return outcomes, wrong


@pytest.mark.long(one_in=1)
@pytest.mark.parametrize("block", range(BLOCKS))
def test_every_greek_is_right_or_declines_and_few_decline(block):
    counts, wrong = Counter(), {}
    for seed in range(block * BLOCK, (block + 1) * BLOCK):
        outcomes, found = judge(seed)
        counts.update(outcomes)
        wrong |= {seed: found} if found else {}
    assert not wrong
    assert counts["checked"] > 0.4 * counts.total(), counts


@pytest.mark.parametrize("seed", [51, 428, 610])
def test_problems_where_no_path_of_a_sample_tells_the_nearby_prices_apart(seed):
    assert not judge(seed)[1]
