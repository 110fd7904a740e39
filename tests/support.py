"""Problems with known answers, and the ways to check a run against them."""

import math
from pathlib import Path

import numpy as np
import yaml

import levyexp
from levyexp.config.case import Case
from levyexp.kernels.streams import new_stream

ROOT = Path(__file__).parent.parent
MAIN_JOB = ROOT / "configs" / "tsb_barrier.yaml"
TRUE_VALUES = yaml.safe_load((ROOT / "tests" / "data" / "true_values.yaml").read_text())
ERRORS = 4.5  # standard errors allowed: a sound check fails by chance once in 150,000

CALL = {"name": "european", "strike": 100}
MARKET = {"spot": 100, "rate": 0.05}
TEMPERED = {"name": "tempered_stable", **MARKET, "alpha": 1.3, "c_plus": 0.02, "c_minus": 0.03}
TEMPERED |= {"lambda_plus": 6, "lambda_minus": 3}


def known(name):
    entry = TRUE_VALUES[name]
    return entry["model"], entry["payoff"], entry["value"]


def named(*prefixes):
    return [name for name in TRUE_VALUES if name.startswith(prefixes)]


def run(model, payoff, scheme="auto", workers=2, **keys):
    config = {"model": model, "payoff": payoff, "scheme": scheme, "convergence": False, "estimators": "mlmc"}
    return levyexp.run(config | {"reference": "none"} | keys, workers=workers)


def estimate(model, payoff, scheme, epsilon, **keys):
    return run(model, payoff, scheme, epsilon=epsilon, **keys).estimates.iloc[0]


def study(model, payoff, scheme, levels, samples, **keys):
    result = run(model, payoff, scheme, convergence={"levels": levels, "samples": samples}, **keys)
    return result.levels.set_index("level"), result.manifest["rates"]["default"]


def assert_right(model, payoff, scheme, value, accuracy=1e-3, **keys):
    """At the default accuracy the check allows under 0.55% of the value, so an error of 1% fails it."""
    epsilon = accuracy * abs(value)
    row = estimate(model, payoff, scheme, epsilon, **keys)
    assert row["converged"], row["warnings"]
    assert math.hypot(row["std_error"], row["bias"]) <= epsilon * 1.000001
    assert abs(row["value"] - value) <= ERRORS * row["std_error"] + row["bias"] + 1e-7 * abs(value), row.to_dict()
    return row


def assert_mean(samples, expected):
    assert abs(np.mean(samples) - expected) <= ERRORS * np.std(samples) / math.sqrt(len(samples)) + 1e-12


def stream(seed=0, **options):
    return new_stream(np.random.SeedSequence(seed), **options)


def problem(model, payoff, scheme="auto"):
    return Case.model_validate({"model": model, "payoff": payoff, "scheme": scheme, "epsilon": 1})


def sampler(model, payoff, scheme, epsilon=None):
    case = problem(model, payoff, scheme)
    return case.scheme.sampler(case.model, case.settled_payoff, epsilon)
