import json
import math

import pytest

from levyexp.pricing import pricer
from levyexp.references.base import NoReferenceError
from tests.support import (
    CALL,
    CGMY,
    CGMY_CALLS,
    GBM,
    HARD_CALLS,
    KOU,
    MAIN_JOB,
    MERTON,
    TRUE_VALUES,
    assert_right,
    estimate,
    known,
    reference,
    run,
)

WITHOUT = {"mcd_modified_ulcer_28d", "jump_milstein_var_linear_rate_call"}
CASES = {name: known(name) for name in TRUE_VALUES if name not in WITHOUT} | HARD_CALLS
CASES |= {f"CGMY {index}": (CGMY | {"Y": index}, CALL, value) for index, value in CGMY_CALLS.items()}
CASES |= {f"lookback at rate {rate}": (GBM | {"rate": rate}, {"name": "lookback"}, 14.984274) for rate in (0, 1e-12)}
CASES |= {"far strike": (GBM, CALL | {"strike": 200}, 0.0047988)}
CASES |= {f"Asian at sigma {s}": (GBM | {"sigma": s}, {"name": "asian", "strike": 102.5}, 0.040135) for s in (1e-4, 0)}
UP_AND_OUT = {"name": "barrier", "strike": 90, "direction": "up", "knock": "out"}
CASES |= {"up-and-out": (GBM, UP_AND_OUT | {"strike": 100, "barrier": 120}, 1.176065)}
CASES |= {"quiet up-and-out": (GBM | {"sigma": 1e-3}, UP_AND_OUT | {"barrier": 106}, 100 - 90 * math.exp(-0.05))}


@pytest.mark.parametrize("name", CASES)
def test_is_right_to_five_digits_and_says_so(name):
    model, payoff, expected = CASES[name]
    value, error = reference(model, payoff)
    assert value == pytest.approx(expected, rel=1e-5)
    assert error < 1e-5 * expected


@pytest.mark.parametrize("model", [HARD_CALLS["one day"][0], KOU])
def test_a_far_strike_on_one_day_is_tiny_and_not_negative(model):
    assert 0 <= reference(model, {"name": "european", "strike": 200, "maturity": 1 / 365}).value < 1e-4


BARRIERS = [
    {"name": "barrier", "type": kind, "direction": direction, "barrier": barrier, "knock": knock, "strike": strike}
    for kind in ("call", "put")
    for direction, barrier in (("up", 115), ("down", 88))
    for knock, strike in (("out", 80), ("in", 95), ("out", 104), ("in", 120))
]
LOOKBACKS = [
    {"name": "lookback", "type": kind, "strike": strike} for kind in ("call", "put") for strike in (None, 90, 110)
]
OTHERS = [
    {"name": "one_touch", "direction": "up", "barrier": 115},
    {"name": "one_touch", "direction": "down", "barrier": 88},
    {"name": "log_lookback", "strike": 1},
    {"name": "ulcer"},
    {"name": "digital", "type": "put", "strike": 95, "cash": 2},
    {"name": "log_return"},
]


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize("payoff", [*BARRIERS, *LOOKBACKS, *OTHERS], ids=str)
def test_every_variant_against_exact_simulation(payoff):
    payoff = payoff | {"maturity": 0.7}
    value = reference(KOU | {"dividend": 0.02}, payoff).value
    row = estimate(KOU | {"dividend": 0.02}, payoff, "sbg", [], estimators={"name": "mc", "budget": 2e7, "level": 0})
    assert abs(row["value"] - value) <= 4.5 * row["std_error"]


@pytest.mark.parametrize("payoff", [*BARRIERS[::3], *OTHERS[:2]], ids=str)
def test_the_reflection_principle_against_the_wiener_hopf_factors(payoff):
    """Jumps of no size take the second route."""
    empty_jumps = MERTON | {"jump_mean": 0, "jump_std": 0}
    assert reference(GBM, payoff).value == pytest.approx(reference(empty_jumps, payoff).value, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("sigma", [1e-3, 1e-6, 0])
def test_a_drift_that_is_sure_to_reach_the_barrier(sigma):
    model, touch = GBM | {"sigma": sigma}, {"name": "one_touch", "direction": "up", "barrier": 104}
    assert reference(model, UP_AND_OUT | {"barrier": 104}) == pytest.approx((0, 0), abs=1e-12)
    assert reference(model, touch).value == pytest.approx(math.exp(-0.05))


@pytest.mark.parametrize("average", ["arithmetic", "geometric"])
def test_asian_puts_under_infinitely_many_jumps(average):
    model, payoff = CGMY | {"C": 0.3, "Y": 0.8}, {"name": "asian", "type": "put", "strike": 110, "average": average}
    assert_right(model, payoff, "small_jump_euler", reference(model, payoff).value)


def test_a_digital_under_a_state_dependent_kou_rate():
    model = KOU | {"jump_rate": {"name": "power", "scale": 0.2, "exponent": 0.5}}
    for payoff in ({"name": "digital", "strike": 105}, CALL):
        assert_right(model, payoff, "milstein", reference(model, payoff).value)


def test_two_correlated_assets_against_margrabe():
    model = GBM | {"spot": [100, 100], "sigma": [0.2, 0.3], "correlation": -0.4}
    expected = 100 + 100 * math.erf(math.sqrt(0.2**2 + 0.3**2 + 2 * 0.4 * 0.2 * 0.3) / 8**0.5)
    assert reference(model, {"name": "max_call", "strike": 0}).value == pytest.approx(expected, rel=1e-9)


def test_a_value_with_a_jump_in_time_is_refused_or_within_its_error():
    """With no noise the barrier is reached just before the maturity, where the inversion cannot be trusted."""
    try:
        value, error = reference(
            MERTON | {"sigma": 0, "rate": 0, "drift": 0.1, "jump_mean": 0, "jump_std": 0},
            {"name": "one_touch", "direction": "up", "barrier": 110.4},
        )
    except NoReferenceError as reason:
        assert "did not converge" in str(reason)
    else:
        assert abs(value - 1) <= error


def test_a_run_goes_on_where_there_is_no_method(cli):
    ran = cli(
        "run",
        MAIN_JOB,
        "--no-plot",
        *(f"--set={s}" for s in ("epsilon=0.1", "reference=auto", "payoff={name: ulcer, peak_before: 0.5}")),
    )
    assert ran.status == 0
    assert "no true value to compare with" in ran.out


def test_a_run_far_from_a_number_in_the_config_only_warns():
    assert estimate(MERTON, CALL, "sb", 0.1, reference="auto")["warnings"] == ""
    row = estimate(MERTON, CALL, "sb", 0.1, reference=17)
    assert row["converged"]
    assert "far from the reference 17" in row["warnings"]


def test_a_run_far_from_a_computed_reference_is_not_converged(cli, monkeypatch):
    right = pricer.present_value
    monkeypatch.setattr(pricer, "present_value", lambda *arguments: 1.1 * right(*arguments))
    ran = cli("run", MAIN_JOB, "--no-plot", "--set=epsilon=0.01", "--set=convergence=false")
    assert (ran.status, "far from the reference 1.11119" in ran.err) == (3, True)


@pytest.mark.fault
@pytest.mark.long
def test_many_repeats_do_not_cross_that_threshold_by_chance():
    assert run(MERTON, CALL, "sb", epsilon=1, repeats=3000, reference="auto").converged


def test_the_command(cli):
    (row,) = json.loads(cli("reference", MAIN_JOB, "--json").out)
    assert row == {"case": "default", "value": pytest.approx(1.1111903), "error": pytest.approx(0, abs=1e-6)}
    assert cli("reference", MAIN_JOB, "--set", "payoff={name: ulcer, peak_before: 0.5}").status == 3
