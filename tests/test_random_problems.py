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

from levyexp.component import Feature
from levyexp.config.case import Case
from levyexp.engine.job import Job
from levyexp.engine.journal import Journal
from levyexp.engine.studies import CaseStudies
from levyexp.errors import SamplingError
from levyexp.references.base import NoReferenceError
from levyexp.references.methods import true_value
from levyexp.schemes.jump_bins import CutoffErrors
from tests.random_problems import random_problem
from tests.support import CALL, CGMY, problem, source

BLOCK = 50
BLOCKS = -(-int(os.environ.get("LEVYEXP_EXAMPLES", BLOCK)) // BLOCK)
NOMINAL_SECONDS = 0.15  # for one estimate: counted cost, so that no clock decides anything
TOO_COSTLY = "stopped by the test"


def accuracy_for(case, value):
    """Small beside a sample's standard deviation and, if that stays affordable, beside the value."""
    schemes = {scheme.name: scheme for scheme in case.candidate_schemes()}
    scheme = schemes.get("sbg") or schemes["small_jump_euler"]
    sampler = Job("", case.model, case.settled_payoff, scheme, case.model.spot).sampler
    with np.errstate(all="ignore"):
        spread = sampler.sample(min(2, sampler.last_level), 20_000, source(), False).fine.std()
    return float(np.clip(np.clip(0.05 * (value or math.inf), 0.002 * spread, 0.015 * spread), 1e-12, 1e30))


def estimates(config):
    """Rows of the estimates table, from a run that has a budget."""
    studies = CaseStudies("default", Case.model_validate(config | {"convergence": False}), Journal())
    for task in studies.tasks():
        task.advance()
        while not task.finished:
            is_affordable = task.ordered_seconds < NOMINAL_SECONDS
            while is_affordable and (found := task.next_batch()):
                order, index, batch = found
                order.receive(index, task.job.run(batch))
            task.advance(None if is_affordable else TOO_COSTLY)
    return studies.record.estimates.values()


def judge(model, payoff, seed=0):
    """The outcome of each scheme and estimator, and each pair of answers that disagree."""
    case, answers, outcomes, value = problem(model, payoff), [], [], None
    with suppress(NoReferenceError):
        value, error = true_value(case.model, case.settled_payoff)
        answers.append(("reference", value, 0, error))
    epsilon = accuracy_for(case, value)
    for scheme in case.candidate_schemes():
        estimators = ["mlmc", *["mlqmc"] * (Feature.SOBOL in scheme.features(case.model, case.settled_payoff))]
        config = {"model": model, "payoff": payoff, "scheme": scheme, "epsilon": epsilon, "estimators": estimators}
        try:
            rows = estimates(config | {"seed": seed})
        except SamplingError as refusal:
            outcomes.append(("declined", scheme.name, str(refusal)))
            continue
        for row in rows:
            outcome = "converged" if row["converged"] else "costly" if TOO_COSTLY in row["warnings"] else "declined"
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


def test_the_judge_catches_a_cutoff_whose_bias_is_not_counted(monkeypatch):
    far_call = CGMY | {"Y": 0.5, "rate": 0.05}, CALL | {"strike": 505, "maturity": 2}
    assert not judge(*far_call)[1]
    monkeypatch.setattr(CutoffErrors, "at", lambda *_: 0.0)
    assert "small_jump_euler" in judge(*far_call)[1][0][2][0]
