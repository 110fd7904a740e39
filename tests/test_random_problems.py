"""Random valid problems: every scheme that applies must agree with the reference and with the others.

`make test-long` sets LEVYEXP_EXAMPLES to run many more.
"""

import itertools
import math
import os
from contextlib import suppress

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from levyexp.component import Feature
from levyexp.references.base import NoReferenceError
from levyexp.references.methods import true_value
from tests.support import problem, run, sampler, source

EXAMPLES = int(os.environ.get("LEVYEXP_EXAMPLES", "40"))
ACCURACY = 0.012  # of one sample's standard deviation


def between(low, high):
    return st.integers(0, 100).map(lambda step: round(low + (high - low) * step / 100, 6))


def named(name, **fields):
    return st.fixed_dictionaries({"name": st.just(name), **fields})


MARKET = {"spot": st.just(100), "rate": between(-0.02, 0.1), "dividend": between(0, 0.04)}
ANY_SIGMA = st.just(0) | between(0.02, 0.4)
INDEX = st.sampled_from([0, 1]) | between(0.05, 1.7)
JUMPS = {**MARKET, "sigma": ANY_SIGMA, "jump_rate": between(0.2, 6)}
MODELS = st.one_of(
    named("gbm", **MARKET, sigma=between(0.05, 0.6)),
    named("merton", **JUMPS, jump_mean=between(-0.25, 0.15), jump_std=between(0.02, 0.25)),
    named("kou", **JUMPS, p_up=between(0, 1), eta_up=between(6, 40), eta_down=between(2, 40)),
    named("cgmy", **MARKET, sigma=ANY_SIGMA, C=between(0.02, 0.3), G=between(1, 12), M=between(6, 15), Y=INDEX),
    named(
        "tempered_stable",
        **MARKET,
        **{f"c_{side}": between(0.01, 0.1) for side in ("plus", "minus")},
        **{f"alpha_{side}": INDEX for side in ("plus", "minus")},
        lambda_plus=between(6, 15),
        lambda_minus=between(0.5, 10),
    ),
    named(
        "beta_class",
        **MARKET,
        sigma=ANY_SIGMA,
        **{
            f"{key}{side}": between(*span)
            for side in "12"
            for key, span in (("c", (0.2, 2)), ("a", (1.5, 3)), ("b", (4, 9)))
        },
        **{f"lambda{side}": st.sampled_from([1, 2]) | between(0.1, 2.6) for side in "12"},
    ),
)
TIME = {"maturity": between(0.05, 1.5)}
OPTION = {**TIME, "type": st.sampled_from(["call", "put"]), "strike": between(88, 112)}
PAYOFFS = st.one_of(
    named("european", **OPTION),
    named("digital", **OPTION),
    named("asian", **OPTION, average=st.sampled_from(["arithmetic", "geometric"])),
    named("lookback", **OPTION | {"strike": st.none() | OPTION["strike"]}),
    named("ulcer", **TIME, peak_before=st.none() | between(0.2, 0.9)),
    named("log_maximum", **TIME),
    *(
        payoff
        for direction, barrier in (("up", between(103, 130)), ("down", between(75, 97)))
        for where in [{"direction": st.just(direction), "barrier": barrier}]
        for payoff in (
            named("barrier", **OPTION, **where, knock=st.sampled_from(["in", "out"])),
            named("one_touch", **TIME, **where),
        )
    ),
)


@settings(
    max_examples=EXAMPLES,
    deadline=None,
    derandomize=True,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
@given(MODELS, PAYOFFS)
def test_every_scheme_agrees_with_the_reference_and_with_the_others(model, payoff):
    case = problem(model, payoff)
    schemes = [scheme.name for scheme in case.candidate_schemes()]
    probe = sampler(model, payoff, "sbg" if "sbg" in schemes else "small_jump_euler", 1)
    spread = probe.sample(2, 20_000, source(), False).fine.std()
    found = []
    with suppress(NoReferenceError):
        value, error = true_value(case.model, case.settled_payoff)
        found.append(("reference", value, 0, error))
    for scheme in case.candidate_schemes():
        if sampler(model, payoff, scheme.name, 1).weight_moment < 30:
            estimators = ["mlmc", *["mlqmc"] * (Feature.SOBOL in scheme.features(case.model, case.settled_payoff))]
            keys = {"estimators": estimators, "max_level": None if "sb" in scheme.name else 12}
            rows = run(model, payoff, scheme, epsilon=ACCURACY * spread or 1e-3, **keys).estimates
            found += [
                (f"{row.estimator} by {row.scheme}", row.value, row.std_error, row.bias) for row in rows.itertuples()
            ]
    for (_, *first), (_, *second) in itertools.combinations(found, 2):
        allowed = 5 * math.hypot(first[1], second[1]) + 1.5 * (first[2] + second[2])
        assert abs(first[0] - second[0]) <= allowed + 1e-12, found
