"""Greeks whose step or true value was once wrong, with status 0."""

import json
import math
from statistics import NormalDist

import pytest
import yaml

import levyexp
from levyexp.pricing.greeks import scales
from levyexp.references import greeks as true_greeks
from levyexp.references.base import Value
from tests.support import CALL, DOWN_AND_OUT, ERRORS, GBM, MARKET, own_payoff, run

VARIANCE_GAMMA = {"name": "variance_gamma", **MARKET, "sigma": 0.12, "nu": 0.2, "theta": -0.14}
UP_AND_OUT = {"name": "barrier", "type": "put", "strike": 100, "barrier": 103, "direction": "up", "knock": "out"}
EARLY_NO_TOUCH = {"name": "no_touch", "direction": "up", "barrier": 105.2, "dates": [1], "maturity": 30}


def true_greek(model, payoff, name):
    (row,) = levyexp.reference({"model": model, "payoff": payoff, "greeks": name}).to_dict("records")
    return Value(row[name], row[f"{name}_error"])


def assert_holds(row, value, widest):
    """The interval holds the value, and its half-width is within this share of it."""
    assert abs(row["value"] - value) <= ERRORS * row["std_error"] + row["bias"], row
    assert row["ci_high"] - row["ci_low"] < 2 * widest * abs(value), row
    assert row["converged"], row


def no_touch_greeks(sigma, barrier, date, maturity):
    """Under GBM a no-touch on one date is worth exp(−rT)·Φ(d)."""
    width, discount = sigma * math.sqrt(date), math.exp(-0.05 * maturity)
    d = (math.log(barrier / 100) - (0.05 - sigma**2 / 2) * date) / width
    density = discount * NormalDist().pdf(d)
    rho = -maturity * discount * NormalDist().cdf(d) - density * date / width
    return {"delta": -density / 100 / width, "gamma": density * (width - d) / (100 * width) ** 2, "rho": rho}


def test_a_step_does_not_straddle_the_peak_of_an_early_dates_law():
    delta = -0.44713  # from prices on a fine lattice, at steps far below the peak's distance from the barrier
    result = run(VARIANCE_GAMMA, UP_AND_OUT | {"dates": 12}, epsilon=0.005, greeks="delta", reference="auto")
    (row,) = result.greeks.to_dict("records")
    assert_holds(row, delta, widest=0.06)
    assert [row["value"], row["reference"]] == [pytest.approx(delta, rel=0.02), pytest.approx(delta, rel=1e-3)]


@pytest.mark.parametrize(
    "terms", [(0.01, 105.2, 1, 30), (0.2, 101, 0.002, 2)], ids=["a slow drift onto the barrier", "a date in hours"]
)
def test_an_early_date_sets_the_step(terms):
    sigma, barrier, date, maturity = terms
    payoff, truth = (
        EARLY_NO_TOUCH | {"barrier": barrier, "dates": [date], "maturity": maturity},
        no_touch_greeks(*terms),
    )
    result = run(GBM | {"sigma": sigma}, payoff, epsilon=2e-4, greeks=list(truth), reference="auto")
    for row in result.greeks.to_dict("records"):
        assert_holds(row, truth[row["greek"]], widest=3 if row["greek"] == "gamma" else 0.1)
        assert row["reference"] == pytest.approx(truth[row["greek"]], rel=2e-3)


@pytest.mark.parametrize("needs", [{"barrier": 105.2}, {}], ids=["a declared barrier", "a level found by trying"])
def test_an_early_date_sets_the_step_of_a_users_payoff(needs):
    payoff = own_payoff(lambda path: 1.0 * (path.maximum < 105.2), extremum="maximum", dates=[1], **needs)
    result = run(GBM | {"sigma": 0.01}, payoff.model_copy(update={"maturity": 30.0}), epsilon=2e-4, greeks="delta")
    assert_holds(result.greeks.iloc[0], no_touch_greeks(0.01, 105.2, 1, 30)["delta"], widest=0.05)


@pytest.mark.parametrize(
    ("model", "payoff", "delta"),
    [(GBM | {"sigma": 0.01}, EARLY_NO_TOUCH, -0.088771), (VARIANCE_GAMMA, UP_AND_OUT | {"dates": 12}, -0.44713)],
    ids=["gbm", "variance gamma"],
)
def test_the_true_value_settles_even_if_the_scale_is_far_too_long(model, payoff, delta, monkeypatch):
    monkeypatch.setattr(scales, "_bends_on_dates", lambda problem, scale: [])
    value, error = true_greek(model, payoff, "delta")
    assert abs(value - delta) <= error + 5e-6 < 0.003 * abs(delta)


def test_a_greek_with_no_target_that_is_far_from_its_true_value_has_not_converged(monkeypatch):
    monkeypatch.setattr(true_greeks, "true_greek", lambda *arguments: Value(0.5, 1e-6))  # it is 0.637
    result = run(GBM, CALL, epsilon=0.05, greeks="delta", reference="auto")
    assert not result.greeks["converged"][0]
    assert not result.converged
    assert "delta: the estimate" in result.estimates["warnings"][0]


@pytest.mark.parametrize(
    ("kind", "so_far"), [("put", 100.5), ("put", 100.02), ("call", 99.7)], ids=["put", "put at the edge", "call"]
)
def test_a_gamma_that_is_unsure_is_not_zero(kind, so_far):
    payoff = {"name": "lookback", "type": kind, "extremum_so_far": so_far, "dates": 12}
    gamma = true_greek(GBM, payoff, "gamma").value
    assert math.isnan(gamma) or 0.02 < gamma < 0.03  # long runs give about 0.025
    assert true_greek(GBM, payoff, "delta").error < 1e-3  # on the side away from the extremum there is room


def test_a_gamma_that_is_surely_nothing_is_zero():
    assert true_greek(GBM, CALL | {"strike": 0}, "gamma").value == 0


@pytest.mark.parametrize("unit", [1e-4, 1, 1e5, 1e10])
def test_ruin_has_the_same_greeks_in_any_unit_of_money(unit):
    surplus = {"name": "kou", "linear_drift": 6.5 * unit, "jump_rate": 25, "eta_down": 5 / unit, "eta_up": 1}
    surplus |= {"p_up": 0, "sigma": 0, "rate": 0}
    greeks = {"theta": -0.058311, "model.linear_drift": -0.102845 / unit}  # from the Laplace transform of ruin in time
    reference = "auto" if unit == 1e5 else "none"
    result = run(surplus, {"name": "ruin", "capital": unit}, epsilon=1e-3, greeks=list(greeks), reference=reference)
    for row in result.greeks.to_dict("records"):
        assert_holds(row, greeks[row["greek"]], widest=0.4)
        assert reference == "none" or row["reference"] == pytest.approx(greeks[row["greek"]], rel=1e-4)


@pytest.mark.parametrize("spots", [[85, 90, 100], [100, 85]], ids=["first", "last"])
@pytest.mark.parametrize("delta", [None, 0.01], ids=["listed", "with a target"])
def test_a_greek_that_one_point_of_a_sweep_lacks_is_null_there(cli, tmp_path, spots, delta):
    config = {"model": GBM, "payoff": DOWN_AND_OUT, "epsilon": 0.1, "greeks": {"delta": delta, "vega": None}}
    (tmp_path / "sweep.yaml").write_text(yaml.safe_dump(config | {"sweep": {"model.spot": spots}}))
    ran = cli("run", "sweep.yaml", "--out", "out", "--json", "--set", "estimators=mlmc")
    assert ran.status == 0, ran.err
    assert "delta does not exist with the spot on a barrier" in ran.err
    for row in json.loads(ran.out):
        assert (row["greeks"]["delta"]["value"] is None) == (row["model.spot"] == 85)
        assert row["greeks"]["vega"]["value"] is not None
    assert cli("reference", "sweep.yaml").status == 0


def test_a_greek_that_no_point_has_is_refused():
    with pytest.raises(levyexp.InputError, match="greeks: delta does not exist with the spot on a barrier"):
        run(GBM | {"spot": 85}, DOWN_AND_OUT, epsilon=0.1, greeks="delta", sweep={"payoff.strike": [80, 90]})
