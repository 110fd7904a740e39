"""Random valid problems: every scheme that applies is right, or declines; and few decline.

`make test-long` sets LEVYEXP_EXAMPLES to run many more.
"""

import itertools
import math
import os
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

from levyexp import Experiment
from levyexp.component import Feature
from levyexp.errors import SamplingError
from levyexp.execution.clock import PilotTime
from levyexp.execution.scheduler import TOO_LONG, Pilot
from levyexp.planning.planner import planners_of
from levyexp.references.base import NoReferenceError
from levyexp.references.methods import computed_value, true_value
from levyexp.schemes.small_jump_euler.sampler import CutoffErrors
from tests.random_problems import HOUR, random_problem
from tests.support import CALL, CGMY, GBM, KOU, MERTON, job_of, priced, problem, source

BLOCK = 50
BLOCKS = -(-int(os.environ.get("LEVYEXP_EXAMPLES", BLOCK)) // BLOCK)
NOMINAL_SECONDS = 0.15  # for one estimate: counted cost, so that no clock decides anything
KNOCK_IN = {"name": "barrier", "direction": "down", "knock": "in"}
OTHER_ESTIMATORS = [("mlqmc", Feature.SOBOL), ("mc", None), ("mlmc_control", Feature.CONTROLS)]
OTHER_ESTIMATORS += [("mc_antithetic", Feature.ANTITHETIC), ("unbiased", Feature.FAST_DECAY)]


def accuracy_for(case, value):
    """Small beside a sample's standard deviation and, if that stays affordable, beside the value."""
    schemes = {scheme.name: scheme for scheme in case.candidate_schemes()}
    scheme = next(schemes[name] for name in ("sbg", "small_jump_euler", "walk") if name in schemes)
    sampler = job_of(scheme, case.problem(), case.model.spot).sampler
    with np.errstate(all="ignore"):
        spread = priced(sampler, min(2, sampler.info.last_level), 20_000, source(), False).fine.std()
    return float(np.clip(np.clip(0.05 * (value or math.inf), 0.002 * spread, 0.015 * spread), 1e-12, 1e30))


def estimates(config):
    """Rows of the estimates table, from a run that has a budget."""
    (planner,) = planners_of(Experiment.from_dict(config | {"convergence": False}).grid("default"))
    for task in planner.tasks():
        Pilot(lambda task: task.requested_seconds < NOMINAL_SECONDS, PilotTime()).drive(task)
    return planner.records[0].estimates.values()


def judge(model, payoff, seed=0):
    """The outcome of each scheme and estimator, and each pair of answers that disagree."""
    case, answers, outcomes, value = problem(model, payoff), [], [], None
    with suppress(NoReferenceError):
        computed, error = computed_value(case.model, case.settled_payoff)  # its error must hold, however large
        answers.append(("reference", computed, 0, error))
        value = true_value(case.model, case.settled_payoff).value
    epsilon, others = accuracy_for(case, value), OTHER_ESTIMATORS[:1]
    if seed % 2:  # a tight ε shows a bias, and a loose one a pilot that is believed too soon
        epsilon, others = 4 * epsilon, OTHER_ESTIMATORS
    for scheme in case.candidate_schemes():
        features = scheme.features(case.problem())
        estimators = ["mlmc", *(name for name, needed in others if needed is None or needed in features)]
        config = {"model": model, "payoff": payoff, "scheme": scheme, "epsilon": epsilon, "estimators": estimators}
        try:
            rows = estimates(config | {"seed": seed})
        except SamplingError as refusal:
            outcomes.append(("declined", scheme.name, str(refusal)))
            continue
        for row in rows:
            outcome = "converged" if row["converged"] else "costly" if TOO_LONG in row["warnings"] else "declined"
            outcomes.append((outcome, scheme.name, row["warnings"]))
            assert (
                math.hypot(row["std_error"], row["bias"]) <= 1.000001 * epsilon if row["converged"] else row["warnings"]
            )
            if math.isfinite(row["ci_high"]):  # even a run that was cut short stands by its interval
                answers.append(
                    (f"{outcome} {row['estimator']} by {scheme.name}", row["value"], row["std_error"], row["bias"])
                )
    pairs = itertools.combinations(answers, 2) if value is None else ((answers[0], other) for other in answers[1:])
    return outcomes, [(epsilon, first, second) for first, second in pairs if not agree(first[1:], second[1:])]


def agree(first, second):
    (value, other), std_errors, biases = zip(first, second, strict=True)
    return abs(value - other) <= 5 * math.hypot(*std_errors) + 1.5 * sum(biases) + 1e-10 * abs(value)


@pytest.mark.long(one_in=1)
@pytest.mark.parametrize("block", range(BLOCKS))
def test_every_scheme_is_right_or_declines_and_few_decline(block):
    counts, wrong = Counter(), {}
    for seed in range(block * BLOCK, (block + 1) * BLOCK):
        outcomes, disagreements = judge(*random_problem(seed), seed)
        counts.update(outcome for outcome, *_ in outcomes)
        wrong |= {seed: disagreements} if disagreements else {}
    assert not wrong
    assert counts["declined"] < 0.2 * counts.total(), counts
    assert counts["converged"] > 0.5 * counts.total(), counts


@pytest.mark.fault
@pytest.mark.long
@pytest.mark.parametrize(
    ("model", "payoff"),
    [
        (KOU | {"sigma": 0.15, "jump_rate": 6, "eta_down": 3}, {"name": "ulcer", "maturity": HOUR}),
        (MERTON | {"sigma": 0.04, "jump_rate": 30, "jump_mean": 0.75}, CALL | {"type": "put", "maturity": 2}),
        (KOU | {"jump_rate": 0.05, "eta_down": 0.1}, CALL | {"type": "put", "strike": 170, "maturity": 0.1}),
        (KOU | {"sigma": 0, "jump_rate": 5, "p_up": 0.06, "eta_down": 0.14}, {"name": "lookback", "maturity": 1.7}),
        (GBM | {"sigma": 0.087}, KNOCK_IN | {"strike": 101.2, "barrier": 95.8, "maturity": 0.0625}),
        (GBM | {"sigma": 3e-4}, {"name": "log_maximum"}),
    ],
)
def test_problems_of_the_kinds_that_it_has_found(model, payoff):
    assert not judge(model, payoff, seed=1)[1]


def test_the_judge_catches_a_cutoff_whose_bias_is_not_counted(monkeypatch):
    far_call = CGMY | {"Y": 0.5, "rate": 0.05}, CALL | {"strike": 505, "maturity": 2}
    assert not judge(*far_call)[1]
    monkeypatch.setattr(CutoffErrors, "at", lambda *_: 0.0)
    assert "small_jump_euler" in judge(*far_call)[1][0][2][0]
