"""The small runs whose figures are stored in results/stored/small.

A *study* draws a fixed number of samples on a few levels, and so pins a scheme's digits. An *estimate* is repeated, and
pins what an estimator spends and reaches on average.
"""

import math

from levyexp.papers.catalogue import EXHIBITS
from levyexp.papers.reproduce import needed_experiments, paper_experiment
from tests.support import CALL, DIRECT, DOWN_AND_OUT, GBM, KOU, MARKET, MERTON, TABLE, TEMPERED

# With so many, one path moves an ordinary payoff's mean by under 0.4%, and so cannot pass for a change of 1%.
SAMPLES = 2**14
# The steps of a paper's deep level, which is level 8 where the refinement is 2. Some papers stop there.
DEEP_STEPS = 256
# The cost of one estimate varies by up to 20%, so a repeat that takes another course moves the mean by about 1%. Under
# `wiener_hopf` it varies by 60%, and those runs have more repeats.
REPEATS = 32

CGMY = {"name": "cgmy", **MARKET, "C": 0.2, "G": 4, "M": 7, "Y": 0.6}
NIG = {"name": "nig", **MARKET, "alpha": 15, "beta": -5, "delta": 0.5}
VARIANCE_GAMMA = {"name": "variance_gamma", **MARKET, "sigma": 0.12, "nu": 0.2, "theta": -0.14}
STATE_DEPENDENT = MERTON | {"jump_rate": {"name": "rational", "scale": 2, "c": 1e-4}}

ASIAN, DIGITAL, LOOKBACK = CALL | {"name": "asian"}, CALL | {"name": "digital"}, {"name": "lookback"}
LOG_RETURN = {"name": "log_return"}
TOUCH = {"name": "one_touch", "direction": "up", "barrier": 120, "paid_at": "hit"}
CORRIDOR = CALL | {"name": "double_barrier", "lower": 70, "upper": 150, "knock": "out"}
MONTHLY = {"dates": 12}
# These have more lengths of step than `walk` builds curves for, so it draws from a surface.
UNEVEN = {"dates": [round((k / 20) ** 1.5, 4) for k in range(1, 21)]}

DIRECT_WALK, TABLE_WALK = ({"name": "walk", "increments": kind} for kind in ("direct", "table"))
FIRST_ARRIVAL = {"name": "wiener_hopf", "horizon": "first_arrival"}
# A table is refined to ε. The small budget keeps the run from sampling to that ε as well.
TIGHT_TABLE = {"epsilon": 1e-5, "estimators": {"name": "mc", "budget": 1000, "level": 0}}


def _study(scheme, model, payoff, levels=(0, 1, 4)):
    convergence = {"levels": list(levels), "samples": SAMPLES}
    return {"model": model, "payoff": payoff, "scheme": scheme, "convergence": convergence, "reference": "none"}


def _paper_study(paper, name):
    """Each problem of the experiment, on levels 0 and 1 and a deep one, even where the paper has only estimates."""
    cases = {}
    for key, case in paper_experiment(paper, name).cases.items():
        config = case.describe()
        deep = round(math.log(DEEP_STEPS, config["scheme"].get("refinement", 2)))
        study = _study(config["scheme"], config["model"], config["payoff"], (0, 1, deep))
        study["convergence"]["controls"] = bool(case.convergence and case.convergence.controls)
        if study not in cases.values():
            cases[key] = study
    return {"cases": cases}


def _estimate(scheme, model, payoff, epsilon, estimator="mlmc", **keys):
    config = {"model": model, "payoff": payoff, "scheme": scheme, "estimators": estimator, "convergence": False}
    return config | ({"epsilon": epsilon} if epsilon else {}) | {"repeats": REPEATS} | keys


PAPER_STUDIES = {f"{paper}/{name}": _paper_study(paper, name) for paper, name in needed_experiments(list(EXHIBITS))}

SCHEME_STUDIES = {
    "tsb lookback": _study("tsb", TEMPERED, LOOKBACK),
    "tsb monthly barrier": _study("tsb", TEMPERED, DOWN_AND_OUT | MONTHLY),
    "sb direct lookback": _study(DIRECT, MERTON, LOOKBACK),
    "sb direct gamma jumps": _study(DIRECT, VARIANCE_GAMMA, DOWN_AND_OUT),
    "sb direct tempered jumps": _study(DIRECT, CGMY, LOOKBACK),
    "sb direct cash at the hit": _study(DIRECT, KOU, TOUCH),
    "sb table call": _study(TABLE, NIG, CALL, [0]),
    "sb table lookback": _study(TABLE, CGMY, LOOKBACK),
    "sb table barrier": _study(TABLE, TEMPERED, DOWN_AND_OUT),
    "sb table monthly barrier": _study(TABLE, NIG, DOWN_AND_OUT | MONTHLY),
    "sb refined table lookback": _study(TABLE, CGMY, LOOKBACK) | TIGHT_TABLE,
    "sbg lookback": _study("sbg", CGMY, LOOKBACK),
    "sbg barrier": _study("sbg", NIG, DOWN_AND_OUT),
    "walk direct Asian": _study(DIRECT_WALK, MERTON, ASIAN),
    "walk direct monthly corridor": _study(DIRECT_WALK, KOU, CORRIDOR | MONTHLY, [0]),
    "walk table Asian": _study(TABLE_WALK, CGMY, ASIAN),
    "walk table monthly Asian": _study(TABLE_WALK, NIG, ASIAN | MONTHLY, [0]),
    "walk table monthly barrier": _study(TABLE_WALK, TEMPERED, DOWN_AND_OUT | MONTHLY, [0]),
    "walk table uneven lookback": _study(TABLE_WALK, NIG, LOOKBACK | UNEVEN, [0]),
    "wiener_hopf gamma lookback": _study("wiener_hopf", KOU, LOOKBACK, (2, 3, 5)),
    "wiener_hopf first_arrival lookback": _study(FIRST_ARRIVAL, KOU, LOOKBACK, (2, 3, 5)),
    "wiener_hopf first_arrival barrier": _study(FIRST_ARRIVAL, MERTON, DOWN_AND_OUT, (2, 3, 5)),
    "euler Asian": _study("euler", MERTON, ASIAN),
    "euler barrier": _study("euler", KOU, DOWN_AND_OUT),
    "euler monthly lookback": _study("euler", GBM, LOOKBACK | MONTHLY),
    "jump_adapted_euler lookback": _study("jump_adapted_euler", KOU, LOOKBACK),
    "milstein corridor": _study("milstein", KOU, CORRIDOR),
    "milstein monthly Asian": _study("milstein", MERTON, ASIAN | MONTHLY),
    "milstein cash at the hit": _study("milstein", MERTON, TOUCH),
    "milstein thinned": _study({"name": "milstein", "jumps": "thinning"}, STATE_DEPENDENT, ASIAN),
    "weak_euler digital": _study("weak_euler", KOU, DIGITAL),
    "small_jump_euler Asian": _study("small_jump_euler", CGMY, ASIAN),
    "small_jump_euler one cutoff": _study(
        {"name": "small_jump_euler", "cutoff": "constant", "smallest_jump": 0.01}, NIG, CALL
    ),
    "auto barrier": _study("auto", CGMY, DOWN_AND_OUT),
}

STUDIES = PAPER_STUDIES | SCHEME_STUDIES

# Each ε is tight enough that it, and not the pilot, sets the samples.
SCHEME_ESTIMATES = {
    "tsb": _estimate("tsb", TEMPERED, LOOKBACK, 0.1),
    "sb direct": _estimate(DIRECT, MERTON, LOOKBACK, 0.1),
    "sb table": _estimate(TABLE, CGMY, LOOKBACK, 0.05),
    "sbg": _estimate("sbg", CGMY, CALL, 0.05),
    "walk direct": _estimate(DIRECT_WALK, MERTON, ASIAN | {"average": "geometric"}, 0.03),
    "walk table": _estimate(TABLE_WALK, NIG, ASIAN | MONTHLY | {"average": "geometric"}, 0.03),
    "wiener_hopf gamma": _estimate("wiener_hopf", KOU, LOG_RETURN, 0.002, repeats=4 * REPEATS),
    "wiener_hopf first_arrival": _estimate(FIRST_ARRIVAL, KOU, LOG_RETURN, 0.002, repeats=2 * REPEATS),
    "euler": _estimate("euler", GBM, CALL, 0.04),
    "jump_adapted_euler": _estimate("jump_adapted_euler", MERTON, CALL, 0.08),
    "milstein": _estimate("milstein", MERTON, CALL, 0.06),
    "weak_euler": _estimate("weak_euler", GBM, CALL, 0.04),
    "small_jump_euler": _estimate("small_jump_euler", CGMY, CALL, 0.04),
}

ESTIMATOR_ESTIMATES = {
    "mc": _estimate("milstein", GBM, CALL, 0.04, "mc"),
    "mc_antithetic": _estimate(DIRECT, MERTON, CALL, 0.06, "mc_antithetic"),
    "mc_control": _estimate("milstein", GBM, CALL, 0.03, "mc_control"),
    "mlmc_control": _estimate("milstein", MERTON, CALL, 0.04, "mlmc_control"),
    "mlmc classic": _estimate("euler", GBM, CALL, 0.04, {"name": "mlmc", "rule": "classic"}),
    "mlqmc milstein": _estimate("milstein", GBM, ASIAN, 0.003, "mlqmc"),
    "mlqmc sb": _estimate(TABLE, CGMY, LOOKBACK, 0.02, "mlqmc"),
    "unbiased single_term": _estimate("milstein", GBM, CALL, 0.04, "unbiased"),
    "unbiased coupled_sum": _estimate("tsb", TEMPERED, LOOKBACK, 0.12, {"name": "unbiased", "form": "coupled_sum"}),
}

BUDGET_ESTIMATES = {
    f"{name} on a budget": _estimate("euler", MERTON, CALL, None, estimator | {"budget": 4e5, "level": 2})
    for name, estimator in {
        "mlmc measured": {"name": "mlmc"},
        "mlmc predicted": {"name": "mlmc", "allocation": "predicted"},
        "mc": {"name": "mc"},
        "mc_antithetic": {"name": "mc_antithetic"},
        "mc_control": {"name": "mc_control"},
    }.items()
}

# The other ways through the engine.
ENGINE_ESTIMATES = {
    "strikes on shared paths": _estimate("milstein", GBM, CALL, 0.04, sweep={"payoff.strike": [90, 110]}),
    "volatilities on shared numbers": _estimate("milstein", GBM, CALL, 0.08, sweep={"model.sigma": [0.15, 0.2]}),
    "relative target": _estimate(DIRECT, MERTON, CALL, None, relative_epsilon=0.004),
    "Greeks": _estimate("milstein", GBM, CALL, 0.04, greeks=["delta", "vega"]),
    "auto": _estimate("auto", CGMY, DOWN_AND_OUT, 0.05),
}

ESTIMATES = SCHEME_ESTIMATES | ESTIMATOR_ESTIMATES | BUDGET_ESTIMATES | ENGINE_ESTIMATES
