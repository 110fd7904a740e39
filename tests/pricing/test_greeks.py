"""Greeks against Black–Scholes, against independent values, and over repeats."""

import math
from statistics import NormalDist

import numpy as np
import pytest
import yaml

import levyexp
from levyexp.pricing.greeks import stencils
from levyexp.schemes.increments.table.refining import Tabulator
from tests.support import CALL, DIRECT, DOWN_AND_OUT, ERRORS, GBM, KOU, MERTON, ROOT, TABLE, TEMPERED, own_payoff, run

KNOWN = yaml.safe_load((ROOT / "tests" / "data" / "greek_values.yaml").read_text())
FIVE = ["delta", "gamma", "vega", "rho", "theta"]
VARIANCE_GAMMA = {"name": "variance_gamma", "spot": 100, "sigma": 0.12, "nu": 0.17, "theta": -0.14}


def black_scholes(spot=100, strike=100, rate=0.05, sigma=0.2):
    """Of a call that has a year to run."""
    normal, upper = NormalDist(), (math.log(spot / strike) + rate + sigma**2 / 2) / sigma
    rho, vega = strike * math.exp(-rate) * normal.cdf(upper - sigma), spot * normal.pdf(upper)
    theta = -vega * sigma / 2 - rate * rho
    return {"delta": normal.cdf(upper), "gamma": vega / spot**2 / sigma, "vega": vega, "rho": rho, "theta": theta}


def assert_meets(result, truth=None, widest=0.05):
    """Returns the half-widths. Each but gamma's must be within this share of its Greek."""
    rows = result.greeks.set_index("greek")
    true, half = rows["reference"] if truth is None else rows.index.map(truth), (rows["ci_high"] - rows["ci_low"]) / 2
    assert result.converged, set(result.estimates["warnings"])
    assert ((rows["value"] - true).abs() <= ERRORS * rows["std_error"] + rows["bias"] + 1e-5 * np.abs(true)).all(), rows
    assert (half <= widest * np.abs(true)).drop("gamma", errors="ignore").all(), rows
    return half


@pytest.mark.parametrize(
    ("scheme", "estimator"),
    [("sb", "mc"), (TABLE, "mlqmc"), ("milstein", "mlmc"), ("euler", "mlmc_control"), ("sbg", "mc_antithetic")],
)
def test_black_scholes(scheme, estimator):
    assert_meets(run(GBM, CALL, scheme, epsilon=0.01, greeks=FIVE, estimators=estimator), black_scholes(), widest=0.01)


@pytest.mark.fault
def test_an_interval_covers_where_the_steps_error_is_noisier_than_the_greek():
    """On Sobol points rho has almost no noise, but its step's error is measured on an eighth of the paths."""
    model, payoff, value, truth = KNOWN["meixner_european"].values()
    rows = run(model, payoff, epsilon=2e-3 * value, greeks=["rho"], estimators="mlqmc", repeats=200).greeks
    assert ((rows["ci_low"] <= truth["rho"]) & (truth["rho"] <= rows["ci_high"])).mean() > 0.93


@pytest.mark.parametrize("strike", [70, 100, 140])
def test_the_true_greeks_of_black_scholes(strike):
    (row,) = levyexp.reference({"model": GBM, "payoff": CALL | {"strike": strike}, "greeks": FIVE}).to_dict("records")
    for name, value in black_scholes(strike=strike).items():
        assert row[name] == pytest.approx(value, rel=2e-4)
        assert abs(row[name] - value) <= row[f"{name}_error"]


@pytest.mark.long(one_in=4)
@pytest.mark.parametrize("name", KNOWN)
def test_the_independent_values(name):
    model, payoff, value, truth = KNOWN[name].values()
    result = run(model, payoff, epsilon=1e-3 * value, greeks=list(truth), estimators="mlqmc", reference="auto")
    half = assert_meets(result, truth, widest=0.07)
    assert half["delta"] < 0.02 * abs(truth["delta"])
    assert half["gamma"] < (0.05 * truth["gamma"] if payoff["name"] == "european" else 0.005)
    np.testing.assert_allclose(result.greeks["reference"], list(truth.values()), rtol=2e-4)


def test_small_corrections_do_not_each_carry_the_whole_tail_of_a_greek():
    """A Greek's rare paths are guessed at more than its variance. In every correction, they would give ±5%."""
    result = run(
        KOU,
        {"name": "lookback", "strike": 100},
        "sb",
        relative_epsilon=2e-3,
        greeks=["delta"],
        repeats=5,
        estimators="mlqmc",
    )
    assert ((result.greeks["ci_high"] - result.greeks["value"]) < 0.01 * result.greeks["value"]).all()


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize(
    ("model", "payoff", "scheme", "greeks"),
    [
        (KOU, CALL | {"name": "digital", "strike": 120}, "auto", ["delta", "gamma", "rho"]),
        (KOU, {"name": "one_touch", "barrier": 120, "direction": "up", "paid_at": "hit"}, "auto", FIVE),
        (KOU, {"name": "lookback", "strike": 100}, "auto", ["delta", "model.eta_up"]),
        (KOU, DOWN_AND_OUT | {"barrier": 98}, "auto", ["delta", "gamma"]),
        (KOU, DOWN_AND_OUT | {"barrier": 101, "knock": "in"}, "auto", FIVE),
        (
            KOU,
            CALL | {"name": "double_barrier", "lower": 80, "upper": 140, "knock": "out", "dates": 4},
            "auto",
            ["vega"],
        ),
        (KOU, CALL | {"name": "asian", "average": "geometric"}, "auto", FIVE),
        (KOU | {"p_up": 1}, CALL, "auto", ["model.p_up"]),
        (MERTON | {"jump_rate": 0}, CALL, "auto", ["model.jump_rate"]),
        (MERTON | {"sigma": 0}, CALL, "auto", ["delta", "gamma", "model.jump_std"]),
        (MERTON | {"sigma": 0.01, "jump_rate": 0.5}, CALL | {"strike": 108}, "auto", FIVE),
        (MERTON, DOWN_AND_OUT, "milstein", ["delta", "gamma", "rho"]),
        (VARIANCE_GAMMA, CALL | {"maturity": 0.05}, "auto", ["delta", "gamma", "vega", "theta"]),
        (TEMPERED, CALL, "tsb", ["delta", "gamma", "rho"]),
    ],
)
def test_hard_greeks_meet_their_true_values(model, payoff, scheme, greeks):
    result = run(model, payoff, scheme, relative_epsilon=2e-3, greeks=greeks, estimators="mlqmc", reference="auto")
    assert_meets(result, widest=0.1)


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize(
    ("model", "payoff", "scheme", "estimator"),
    [
        (KOU, CALL, "auto", "mc"),
        (KOU, DOWN_AND_OUT, "auto", "mlmc"),
        (KOU, DOWN_AND_OUT | {"dates": 52}, "auto", "mlqmc"),
        (MERTON, CALL, "jump_adapted_euler", "mlmc"),  # its paths are sorted, and theta's are independent
    ],
)
def test_the_intervals_cover_over_repeats(model, payoff, scheme, estimator):
    repeats, greeks = 150, ["delta", "gamma", "theta"]
    result = run(
        model, payoff, scheme, epsilon=0.3, greeks=greeks, estimators=estimator, repeats=repeats, reference="auto"
    )
    for _, rows in result.greeks.groupby("greek"):
        assert rows["reference"].between(rows["ci_low"], rows["ci_high"]).mean() >= 0.95 - 3.5 * math.sqrt(
            0.05 / repeats
        )
        assert rows["value"].std() < 1.25 * np.sqrt(np.mean(rows["std_error"] ** 2 + rows["bias"] ** 2))


@pytest.mark.parametrize(("sigma", "greeks"), [(0, ["theta", "model.jump_rate"]), (0.2, ["vega", "model.jump_rate"])])
def test_direct_increments_keep_their_jumps_as_the_rate_changes(sigma, greeks):
    result = run(
        MERTON | {"sigma": sigma}, CALL, DIRECT, epsilon=0.015, greeks=greeks, estimators="mc", reference="auto"
    )
    assert_meets(result, widest=0.035)  # independent prices would give 0.2
    assert not result.manifest["cases"]["default"]["notes"]


@pytest.mark.long
@pytest.mark.fault
def test_a_strip_of_gammas_is_covered_where_the_first_term_of_the_steps_error_vanishes():
    strikes, keys = list(range(75, 150)), {"greeks": ["delta", "gamma", "vega"], "estimators": "mlqmc"}
    rows = run(GBM, CALL, epsilon=1e-4, sweep={"payoff.strike": strikes}, **keys).greeks
    truth = [black_scholes(strike=strike)[name] for strike in strikes for name in keys["greeks"]]
    assert ((rows["value"] - truth).abs() <= ERRORS * rows["std_error"] + rows["bias"]).all()


def test_listed_greeks_take_the_prices_samples_and_leave_its_digits_alone():
    alone, with_greeks = (run(KOU, DOWN_AND_OUT, TABLE, epsilon=0.05, greeks=names) for names in ([], FIVE))
    columns = ["value", "std_error", "bias", "samples", "converged"]
    assert with_greeks.estimates[columns].equals(alone.estimates[columns])
    assert alone.greeks.empty


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize(
    ("payoff", "estimator", "targets"),
    [
        (CALL, "mc", {"delta": 1e-3, "gamma": 2e-4}),
        (CALL, "mlqmc", {"delta": 2e-5, "gamma": 2e-5, "model.eta_up": 1e-4}),
        (DOWN_AND_OUT, "mlmc", {"delta": 3e-3, "vega": 0.5}),
    ],
)
def test_each_target_is_met(payoff, estimator, targets):
    result = run(KOU, payoff, epsilon=1, greeks=targets, estimators=estimator, reference="auto")
    assert_meets(result, widest=0.3)
    assert (np.hypot(result.greeks["std_error"], result.greeks["bias"]) <= list(targets.values())).all()


def test_a_missed_target_is_named_and_fails_the_run():
    result = run(GBM, CALL, "euler", epsilon=1, greeks={"rho": 0.02, "delta": None}, max_level=2, estimators="mlqmc")
    assert list(result.greeks["converged"]) == [False, True]
    assert "rho: a bias of" in result.estimates["warnings"][0]
    assert not result.converged


@pytest.mark.parametrize("fault", ["step", "table"])
def test_the_bias_covers_a_step_that_is_far_too_long_and_a_table_that_is_far_too_coarse(fault, monkeypatch):
    if fault == "step":
        monkeypatch.setattr(stencils, "_STEP", 0.6)
    else:
        monkeypatch.setattr(Tabulator, "refined", np.errstate(all="ignore")(lambda self: self.build(0.01)))
    budget = {"name": "mc", "budget": 2e7, "level": 0}
    rows = run(MERTON, CALL, TABLE, greeks=["delta", "gamma"], estimators=budget, reference="auto").greeks
    errors = (rows["value"] - rows["reference"]).abs()
    assert (errors > ERRORS * rows["std_error"]).any()
    assert (errors < rows["bias"] + ERRORS * rows["std_error"]).all()


def test_a_scheme_that_cannot_share_its_jumps_says_so():
    result = run(MERTON, CALL, "euler", epsilon=0.3, greeks=["delta", "model.jump_rate"])
    (note,) = result.manifest["cases"]["default"]["notes"]
    assert note.startswith("for model.jump_rate, this scheme's nearby paths cannot share")


def test_a_users_equation_has_greeks_by_its_own_parameters():
    class Lognormal(levyexp.SDE):
        name = "lognormal"
        spot: float = 100.0
        volatility: float = 0.2

        def start(self):
            return self.spot

        def drift(self, t, x):
            return self.rate * x

        def diffusion(self, t, x):
            return self.volatility * x

    result = run(
        Lognormal(rate=0.05), CALL, epsilon=0.02, greeks=["delta", "gamma", "rho", "theta", "model.volatility"]
    )
    assert_meets(result, black_scholes() | {"model.volatility": black_scholes()["vega"]})


@pytest.mark.parametrize(
    ("model", "pays", "extremum", "built_in"),
    [
        (
            GBM,
            lambda path: (path.minimum > 99) * np.maximum(path.terminal - 100, 0),
            "minimum",
            DOWN_AND_OUT | {"barrier": 99},
        ),
        (GBM, lambda path: np.maximum(path.maximum - 101, 0), "maximum", {"name": "lookback", "strike": 101}),
        (GBM, lambda path: path.maximum - path.terminal, "maximum", {"name": "lookback", "type": "put"}),
        (MERTON | {"sigma": 0}, lambda path: np.maximum(path.terminal - 100, 0), None, CALL),
    ],
)
def test_a_users_payoff_gets_the_step_of_the_like_built_in_one(model, pays, extremum, built_in):
    mine, theirs = (
        levyexp.Experiment.from_dict({"model": model, "payoff": payoff, "epsilon": 1, "greeks": "gamma"}).cases[
            "default"
        ]
        for payoff in (own_payoff(pays, extremum=extremum), built_in)
    )
    assert mine.stencils[0].neighbourhood.scale == pytest.approx(theirs.stencils[0].neighbourhood.scale, rel=0.1)


def test_an_average_that_is_decided_early_gets_a_short_step():
    payoff = CALL | {"name": "asian", "average": "geometric", "dates": [0.001, 0.002]}
    result = run(GBM, payoff, relative_epsilon=0.01, greeks=["delta", "gamma"], reference="auto")
    assert_meets(result, {"delta": 0.48075, "gamma": 0.5367})  # of a lognormal average
    np.testing.assert_allclose(result.greeks["reference"], [0.48075, 0.5367], rtol=2e-4)


@pytest.mark.parametrize(
    ("model", "greek", "value"),  # by quadrature
    [
        ({"sigma": [0.005, 0.4], "rate": 0}, "gamma", 0.467),
        ({"spot": [100, 100], "correlation": 0.999}, "model.correlation", -113.6),
    ],
)
def test_the_step_suits_the_narrowest_asset_and_the_edge_of_a_correlation(model, greek, value):
    table = levyexp.reference({"model": GBM | model, "payoff": CALL | {"name": "max_call"}, "greeks": greek})
    assert table[greek][0] == pytest.approx(value, rel=0.005)
