import math

import pytest

import levyexp
from levyexp.estimators.mlqmc import SobolTally
from levyexp.estimators.requests import Reply, Request
from levyexp.estimators.tally import Output
from levyexp.execution.batch import Batch
from levyexp.pricing.job import output_name
from levyexp.schemes import SCHEMES
from tests.support import (
    CALL,
    CGMY,
    CGMY_CALLS,
    DIRECT,
    DOWN_AND_OUT,
    GBM,
    HARD_CALLS,
    KOU,
    TABLE,
    assert_right,
    assert_same_digits,
    estimate,
    job_of,
    known,
    run,
    sampler,
)
from tests.test_plugins import OwnMerton

ASIAN = {"name": "asian", "strike": 100}


@pytest.mark.parametrize(
    ("name", "scheme"),
    [
        ("usdjpy_v2_up_and_out_call_30d", "tsb"),
        ("usdjpy_v1_up_and_out_call_90d", DIRECT),
        ("jump_milstein_sd_lookback", DIRECT),
        ("jump_euler_kou_call", DIRECT),
        ("jump_euler_kou_call", {"name": "euler", "refinement": 3}),
        ("jump_euler_merton_call", {"name": "jump_adapted_euler", "base_steps": 5}),
        ("weak_euler_max_call_3", "euler"),
        ("weak_euler_geometric_asian", "milstein"),
        *((f"jump_milstein_sd_{payoff}", "milstein") for payoff in ("asian", "lookback", "barrier", "digital")),
        ("jump_milstein_sd_bounded_rate_call", "milstein"),
        ("jump_milstein_sd_linear_rate_put", "milstein"),
    ],
    ids=str,
)
def test_true_values(name, scheme):
    model, payoff, value = known(name)
    assert_right(model, payoff, scheme, value, estimators="mlqmc")


def test_many_jumps_variance_gamma_and_an_equation_of_ones_own():
    for scheme in ("sb", "euler"):
        model, payoff, value = HARD_CALLS["many jumps"]
        assert_right(model, payoff, scheme, value, accuracy=2e-3, estimators="mlqmc")
    assert_right(CGMY | {"Y": 0}, CALL, DIRECT, CGMY_CALLS[0], estimators="mlqmc")
    _, payoff, value = known("jump_milstein_sd_asian")
    assert_right(OwnMerton(rate=0.05), payoff, "milstein", value, estimators="mlqmc")


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize(
    ("model", "payoff", "scheme", "epsilon"),
    [
        (GBM, ASIAN, "milstein", 5e-3),
        (GBM, DOWN_AND_OUT, "milstein", 1e-2),
        (GBM, {"name": "digital", "strike": 100}, "sb", 1e-4),
        (*known("usdjpy_v2_up_and_out_call_90d")[:2], "tsb", 2e-2),
    ],
)
def test_the_error_is_within_epsilon_and_the_intervals_cover(model, payoff, scheme, epsilon):
    rmse = run(model, payoff, scheme, epsilon=epsilon, estimators="mlqmc", repeats=100, reference="auto").rmse.iloc[0]
    assert rmse["rmse_observed"] < epsilon * (1 + 3.5 / math.sqrt(200))
    assert rmse["coverage"] > 0.87


def test_it_costs_a_fraction_of_mlmc_on_a_smooth_payoff():
    quasi, plain = run(GBM, ASIAN, "milstein", epsilon=3e-3, estimators=["mlqmc", "mlmc"]).estimates["cost"]
    assert quasi < plain / 10


def test_the_digits_depend_on_neither_the_workers_nor_a_pause(tmp_path):
    model, payoff, _ = known("jump_milstein_sd_barrier")
    config = {"model": model, "payoff": payoff, "scheme": "milstein", "epsilon": 5e-3, "estimators": "mlqmc"}
    config |= {"convergence": False, "reference": "none"}
    assert not levyexp.run(config | {"max_seconds": 0.05}, out=tmp_path).converged
    assert_same_digits(levyexp.run(config, out=tmp_path, workers=3), levyexp.run(config, workers=1))


def test_a_payoff_that_never_varies_is_not_converged():
    assert not estimate(GBM, CALL | {"strike": 1e4}, "sb", 1e-3, estimators="mlqmc")["converged"]


def test_a_scheme_with_no_sobol_paths_is_refused_with_those_that_have_them():
    with pytest.raises(levyexp.InputError, match=r"Sobol points.*use .*milstein"):
        estimate(GBM, CALL, "wiener_hopf", 0.1, estimators="mlqmc")


@pytest.mark.parametrize(("strike", "epsilon"), [(97, 1e-3), (108, 1e-3), (108, 5e-3)])
def test_a_step_on_which_the_shifts_can_all_agree_is_covered(strike, epsilon):
    digital = {"name": "digital", "strike": strike}
    result = run(KOU, digital, TABLE, epsilon=epsilon, repeats=150, estimators="mlqmc", reference="auto")
    assert result.rmse["coverage"][0] > 0.94


def test_a_correction_can_catch_up_with_a_payoff_that_was_drawn_alone():
    drawn = sampler(KOU, DOWN_AND_OUT, TABLE, 0.01)
    stats, job = SobolTally([Output(output_name(0), drawn.info)]), job_of(SCHEMES.build(TABLE), drawn.problem, 0.01)

    def draw(*requests):
        rounds = stats.draw(list(requests))
        asked = next(rounds).requests
        with pytest.raises(StopIteration):
            rounds.send(Reply([Batch(request, 0, (request.level, 0)).run(job) for request in asked]))
        return [(request.sobol_start, request.size, request.coupled) for request in asked]

    draw(Request(0, 512, False), Request(1, 512, True))
    assert draw(Request(1, 1000, False)) == [(512, 1536, False)]
    assert draw(Request(1, 3000, True)) == [(512, 1536, True), (2048, 2048, True)]
    whole = Batch(Request(1, 4096, True, sobol_start=0), 0, (1, 0)).run(job).of(output_name(0))
    payoff, correction = (stats.term(output_name(0), 1, coupled) for coupled in (False, True))
    assert (payoff.size, correction.size) == (4096, 4096)
    assert (payoff.mean, correction.mean) == pytest.approx((whole.fine.mean, whole.diff.mean))
