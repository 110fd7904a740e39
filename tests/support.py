"""Problems with known answers, and the ways to check a run against them."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import levyexp
from levyexp.config.case import Case
from levyexp.kernels.streams import QuasiSource, Source
from levyexp.pricing.job import Job
from levyexp.pricing.pricer import Samples, present_value
from levyexp.references.methods import true_value

ROOT = Path(__file__).parent.parent
MAIN_JOB = ROOT / "configs" / "tsb_barrier.yaml"
TRUE_VALUES = yaml.safe_load((ROOT / "tests" / "data" / "true_values.yaml").read_text())
CONTRACTS = {
    name: (entry["model"], entry["payoff"], entry["value"])
    for name, entry in yaml.safe_load((ROOT / "tests" / "data" / "contract_values.yaml").read_text()).items()
}
ERRORS = 4.5  # standard errors allowed: a sound check fails by chance once in 150,000
# With so many, `assert_honest` allows 1.25 ε and 88%. It then fails 1.45 ε, or a coverage of 81%, 19 times in 20.
FEWEST_REPEATS = 100

CALL = {"name": "european", "strike": 100}
DOWN_AND_OUT = CALL | {"name": "barrier", "direction": "down", "knock": "out", "barrier": 85}
DIRECT, TABLE = ({"name": "sb", "increments": kind} for kind in ("direct", "table"))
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


def assert_honest(model, payoff, scheme, epsilon, repeats=FEWEST_REPEATS, **keys):
    """Within 3.5 standard errors, the observed RMSE is at most ε and the coverage 95%. Too few repeats are raised."""
    repeats = max(repeats, FEWEST_REPEATS)
    result = run(model, payoff, scheme, epsilon=epsilon, repeats=repeats, reference="auto", **keys)
    row = result.rmse.iloc[0]
    assert result.converged, set(result.estimates["warnings"])
    assert row["rmse_observed"] <= epsilon * (1 + 3.5 / math.sqrt(2 * repeats)), row.to_dict()
    assert row["coverage"] >= 0.95 - 3.5 * math.sqrt(0.05 * 0.95 / repeats), row.to_dict()
    return result


def assert_same_digits(first, second):
    for name in ("levels", "estimates", "allocation", "greeks"):
        tables = (getattr(result, name).drop(columns="seconds", errors="ignore") for result in (first, second))
        pd.testing.assert_frame_equal(*tables, check_exact=True)


def assert_plugin_is_right(cli, plugin):
    """The config beside it gives the true value."""
    ran = cli("run", plugin.with_suffix(".yaml"), "--plugin", plugin, "--json", "--no-plot")
    assert ran.status == 0, ran.err
    for row in json.loads(ran.out):
        assert abs(row["value"] - row["reference"]) < ERRORS * row["std_error"] + row["bias"] < 0.01 * row["reference"]


def assert_mean(samples, expected):
    assert abs(np.mean(samples) - expected) <= ERRORS * np.std(samples) / math.sqrt(len(samples)) + 1e-12


def source(seed=0, **options):
    return Source(np.random.SeedSequence(seed), **options)


def quasi_source(start, stop):
    return QuasiSource(np.random.SeedSequence(0, spawn_key=(start,)), np.random.SeedSequence(0), start, stop)


def stream(seed=0, **options):
    return source(seed, **options).stream


def own_payoff(pays, **needs):
    """A user's class, from a function of the path."""

    class Own(levyexp.Payoff):
        name = "own"

        def needs(self):
            return levyexp.Needs(**needs)

        def value(self, path):
            return pays(path)

    return Own()


def problem(model, payoff, scheme="auto"):
    return Case.model_validate({"model": model, "payoff": payoff, "scheme": scheme, "epsilon": 1})


def reference(model, payoff):
    case = problem(model, payoff)
    return true_value(case.model, case.settled_payoff)


def job_of(scheme, problem, epsilon=None):
    return Job("", scheme, (problem,), (epsilon or math.inf,), ((),))


def sampler(model, payoff, scheme, epsilon=None):
    case = problem(model, payoff, scheme)
    return job_of(case.scheme, case.problem(), epsilon).sampler


def priced(sampler, level, count, source, coupled):
    return Samples(*(present_value(sampler, path) for path in sampler.paths(level, count, source, coupled)))


GBM = {"name": "gbm", **MARKET, "sigma": 0.2}
MERTON = GBM | {"name": "merton", "jump_rate": 2, "jump_mean": -0.1, "jump_std": 0.2}
KOU = GBM | {"name": "kou", "jump_rate": 1, "p_up": 0.4, "eta_up": 10, "eta_down": 5}

# Calls with strike 100 that similar tools are known to get wrong.
HARD_CALLS = {
    "large jumps": (MERTON | {"jump_rate": 1, "jump_mean": 0.5, "jump_std": 0.4}, CALL, 33.783870),
    "many jumps": (MERTON | {"jump_rate": 50, "jump_mean": 0, "jump_std": 0.05}, CALL, 18.239983),
    **{
        f"{rate} empty jumps": (
            MERTON | {"spot": 120, "rate": 0.03, "jump_rate": rate, "jump_mean": 0, "jump_std": 0},
            CALL,
            24.547211,
        )
        for rate in (0, 800)
    },
    "one day": (MERTON | {"rate": 0, "jump_rate": 1, "jump_std": 0.15}, CALL | {"maturity": 1 / 365}, 0.434992),
    "Black-Scholes": (GBM, CALL, 10.450584),
}
CGMY = {"name": "cgmy", "spot": 100, "rate": 0.1, "C": 1, "G": 5, "M": 5}
CGMY_CALLS = {0: 15.125264, 0.5: 19.812949, 1: 28.598132, 1 + 1e-12: 28.598132, 1.5: 49.790905}
