"""Tabulated increments: the values that they give, the bias that they claim, and when they are refused."""

import math
import os
import re
from types import SimpleNamespace

import numpy as np
import pytest

import levyexp
from benchmarks.league import LEAGUE
from levyexp.references.methods import true_value
from levyexp.schemes.candidates import with_increments
from levyexp.schemes.increments.table.fixed_step import StepTabulator
from levyexp.schemes.increments.table.refining import Tabulator
from tests.random_problems import HOUR
from tests.support import (
    CALL,
    CGMY,
    DOWN_AND_OUT,
    ERRORS,
    GBM,
    KOU,
    MERTON,
    TABLE,
    TEMPERED,
    TRUE_VALUES,
    assert_mean,
    assert_right,
    estimate,
    known,
    own_payoff,
    priced,
    problem,
    quasi_source,
    run,
    sampler,
    source,
)

LOOKBACK, DIGITAL = {"name": "lookback", "type": "put"}, {"name": "digital", "strike": 100}
GEOMETRIC = CALL | {"name": "asian", "average": "geometric"}
UP_AND_OUT = DOWN_AND_OUT | {"direction": "up", "barrier": 130}
MILD = CGMY | {"C": 0.5, "G": 6, "M": 9, "Y": 0.5}


def tabulated(payoff):
    return TABLE | {"name": "walk"} if payoff["name"] == "asian" else TABLE


def is_levy(name):
    return problem(*known(name)[:2]).problem().offers("levy")


# The ulcer indices have a test of their own, and the β-class with λ = 0.5 and σ = 0 has an atom.
CONTINUOUS = {name: known(name) for name in TRUE_VALUES if is_levy(name) and not re.search("ulcer|0.5_sigma0", name)}
# Their samples vary by several times their mean, so only `make test-long` takes them to the full accuracy.
COSTLY = "down_in|^beta_lam.*barrier"


@pytest.mark.long(one_in=6)
@pytest.mark.parametrize("name", [*CONTINUOUS, *LEAGUE])
def test_true_values_where_a_tables_error_would_show(name):
    model, payoff, value = (CONTINUOUS | LEAGUE)[name]
    accuracy = 1e-3 if re.search(COSTLY, name) and "LEVYEXP_EXAMPLES" not in os.environ else 2e-4
    assert_right(model, payoff, tabulated(payoff), value, accuracy, estimators="mlqmc")


@pytest.mark.parametrize("name", ["mcd_ulcer_28d", "sox_ulcer_14d", "mcd_modified_ulcer_28d"])
def test_the_drawdown_and_the_time_of_the_maximum(name):
    assert_right(*known(name)[:2], TABLE, known(name)[2], accuracy=1e-3, estimators="mlqmc")


HARD = {
    "only down jumps": (TEMPERED | {"alpha": 0.5, "c_plus": 0, "c_minus": 0.5}, UP_AND_OUT),
    "only up jumps": (TEMPERED | {"alpha": 0.3, "c_plus": 1, "c_minus": 0, "lambda_plus": 8}, DOWN_AND_OUT),
    "only down jumps, index 1.5": (TEMPERED | {"alpha": 1.5, "c_plus": 0}, LOOKBACK),
    "untempered, index 1.6": (TEMPERED | {"alpha": 1.6, "c_plus": 0, "lambda_minus": 0}, DOWN_AND_OUT),
    "untempered, index 0.6": (TEMPERED | {"alpha": 0.6, "c_plus": 0.3, "lambda_minus": 0}, DOWN_AND_OUT),
    "untempered, index 1": (TEMPERED | {"alpha": 1, "lambda_minus": 0}, GEOMETRIC),
    "index 0.05": (MILD | {"C": 2, "Y": 0.05}, DOWN_AND_OUT),
    "index 0.999": (MILD | {"C": 0.2, "Y": 0.999}, LOOKBACK),
    "index 1.99": (MILD | {"C": 2e-4, "Y": 1.99}, DOWN_AND_OUT),
    "an hour, near an atom": (MILD, DIGITAL | {"maturity": HOUR}),
    "an hour": (MILD | {"sigma": 0.3}, DOWN_AND_OUT | {"barrier": 99.7, "maturity": HOUR}),
    "an hour's average": (KOU, GEOMETRIC | {"maturity": HOUR}),
    "thirty years": (MILD, UP_AND_OUT | {"type": "put", "strike": 150, "barrier": 300, "maturity": 30}),
    "thirty years' average": (MERTON, GEOMETRIC | {"maturity": 30}),
    "a barrier next to the spot": (MILD | {"Y": 1.4, "C": 0.05}, DOWN_AND_OUT | {"barrier": 99.5}),
    "a sharp knee": (MERTON | {"sigma": 0.03}, DOWN_AND_OUT),
}


@pytest.mark.long(one_in=8)
@pytest.mark.parametrize("name", HARD)
def test_hard_laws(name):
    model, payoff = HARD[name]
    case = problem(model, payoff)
    value, error = true_value(case.model, case.payoff)
    assert error < 2e-5 * value
    assert_right(model, payoff, tabulated(payoff), value, accuracy=2e-4, estimators="mlqmc")


@pytest.mark.parametrize("level", [0, 5])
@pytest.mark.parametrize("payoff", [LOOKBACK, LOOKBACK | {"type": "call"}, GEOMETRIC])
def test_the_increments_add_up_to_the_models_characteristic_function(payoff, level):
    drawn = sampler(TEMPERED | {"sigma": 0.05}, payoff | {"maturity": 0.7}, tabulated(payoff))
    (path,) = drawn.paths(level, 200_000, source(), False)
    for u in (2.0, 7.0, 25.0):
        waves, expected = np.exp(1j * u * path.log_terminal), np.exp(0.7 * drawn.problem.levy.cumulant(1j * u))
        assert_mean(waves.real, expected.real)
        assert_mean(waves.imag, expected.imag)


@pytest.mark.parametrize("model", [MERTON, MILD, MILD | {"Y": 0, "C": 2}, MILD | {"Y": 1.5, "C": 0.04}])
@pytest.mark.parametrize("payoff", [CALL, DOWN_AND_OUT, UP_AND_OUT, LOOKBACK, GEOMETRIC])
def test_the_claimed_bias_covers_the_real_one_of_a_table_that_is_far_too_coarse(model, payoff, monkeypatch):
    """On the same Sobol points as a fine table, whose own error is far smaller."""
    fine = sampler(model, payoff, tabulated(payoff), 1e-4)
    monkeypatch.setattr(Tabulator, "refined", lambda self: self.build(0.05 if type(self) is StepTabulator else 0.4))
    with np.errstate(all="ignore"):
        coarse = sampler(model, payoff, tabulated(payoff), 1e-4)
    gaps = np.subtract(*(priced(each, 6, 2**16, quasi_source(0, 2**16), False).fine for each in (coarse, fine)))
    assert fine.info.doubts.shared_bias < abs(gaps.mean()) < coarse.info.doubts.shared_bias


def test_the_table_is_refined_to_epsilon_and_its_error_is_in_the_reported_bias():
    result = run(KOU, LOOKBACK, TABLE, epsilon=[0.2, 0.004], estimators="mlqmc")
    notes = result.manifest["cases"]["default"]["notes"]
    (loose_rows, _), (tight_rows, _) = found = [
        re.search(r"table of (\d+) times .* adds (\S+) to the bias", note).groups() for note in notes
    ]
    assert int(tight_rows) > 2 * int(loose_rows)
    assert all(0 < float(bias) <= 0.2 * epsilon for (_, bias), epsilon in zip(found, (0.2, 0.004), strict=True))
    assert estimate(KOU, CALL, TABLE, 0.01)["bias"] == sampler(KOU, CALL, TABLE, 0.01).info.doubts.shared_bias > 0


def test_the_check_is_against_the_exponent_and_so_sees_a_wrong_inversion(monkeypatch):
    other = problem(KOU | {"sigma": 0.201}, LOOKBACK).problem()
    inversion = Tabulator.inversion
    monkeypatch.setattr(Tabulator, "inversion", lambda _, *rest: inversion(SimpleNamespace(problem=other), *rest))
    with pytest.raises(levyexp.SamplingError, match="the table of increments failed its check"):
        estimate(KOU, LOOKBACK, TABLE, 0.01)


@pytest.mark.parametrize(("name", "payoff"), [("sb", LOOKBACK), ("walk", GEOMETRIC)])
def test_a_table_that_fails_its_check_gives_way_to_direct_increments(name, payoff):
    spiky = MERTON | {"sigma": 1e-3, "jump_std": 0}
    with pytest.raises(levyexp.SamplingError, match=r"failed its check.*some sigma"):
        sampler(spiky, payoff, TABLE | {"name": name}, 1e-3)
    assert sampler(spiky, payoff, name, 1e-3).info.doubts.shared_bias == 0


@pytest.mark.parametrize(
    ("model", "increments", "message"),
    [
        (MERTON | {"sigma": 0}, "table", "sb cannot tabulate a law with an atom.*set increments: direct"),
        (TEMPERED, "direct", "only for stable indices below 1: set its option increments: table"),
        ({"name": "nig", "alpha": 9, "beta": 0, "delta": 1}, "direct", "has no direct increments for nig"),
        (GBM, "exact", "increments: .*direct.*table"),
    ],
)
def test_increments_that_do_not_apply_are_refused(model, increments, message):
    with pytest.raises(levyexp.InputError, match=message):
        estimate(model, CALL, {"name": "sb", "increments": increments}, 0.1)


def test_by_default_a_table_is_built_only_where_it_pays():
    def has_table(model, payoff, epsilon):
        case = problem(model, payoff, "sb")
        scheme = with_increments(case.scheme, case.problem(), (), epsilon)
        return bool(sampler(model, payoff, scheme, epsilon).choices)

    assert has_table(MILD, CALL, 0.01)
    assert not has_table(MILD, CALL, 5)
    assert not has_table(GBM, LOOKBACK, 0.01)
    assert not has_table(MERTON | {"sigma": 0}, LOOKBACK, 0.01)


def test_antithetic_partners_mirror_the_scores():
    drawn = sampler(GBM | {"mean": 0}, LOOKBACK, TABLE)
    first, second = (drawn.paths(3, 500, source(mirror=mirror), False)[0].log_terminal for mirror in (False, True))
    assert first == pytest.approx(-second, abs=1e-6)
    assert math.isclose(first.std(), 0.2, rel_tol=0.15)


SPIKY = MERTON | {"rate": 0, "sigma": 0.01, "jump_rate": 1, "jump_std": 0.02}
FLAT = {"name": "variance_gamma", "spot": 100, "sigma": 0.2, "nu": 2, "theta": -0.1, "linear_drift": 0}
PEAK_TIME = own_payoff(lambda path: path.extremum_time, extremum="maximum", extremum_time=True)


@pytest.mark.parametrize(
    ("name", "model", "payoff"),
    [
        ("sb", SPIKY, own_payoff(lambda path: 1.0 * ((path.maximum > 103) & (path.terminal < 97)), extremum="maximum")),
        ("sb", SPIKY, PEAK_TIME),
        ("sb", FLAT, PEAK_TIME),
        ("sb", FLAT | {"linear_drift": -0.1}, own_payoff(lambda path: 1.0 * (path.maximum > 100), extremum="maximum")),
        (
            "walk",
            SPIKY | {"sigma": 1e-3, "jump_std": 1e-3},
            own_payoff(lambda path: np.maximum(path.terminal - path.average, 0), average="arithmetic"),
        ),
    ],
)
def test_a_users_payoff_that_is_flat_on_every_straight_path_still_has_its_table_checked(
    name, model, payoff, monkeypatch
):
    monkeypatch.setattr(Tabulator, "refined", lambda self: self.build(1))
    with np.errstate(all="ignore"):
        table, direct = (sampler(model, payoff, {"name": name, "increments": kind}) for kind in ("table", "direct"))
    gaps = priced(table, 7, 400_000, source(1), False).fine - priced(direct, 7, 400_000, source(2), False).fine
    assert abs(gaps.mean()) + ERRORS * gaps.std() / math.sqrt(len(gaps)) < table.info.doubts.shared_bias


@pytest.mark.parametrize("sigma", [1e-4, 1e-3, 0.03])
@pytest.mark.parametrize(("jumps", "size"), [(1, -0.2), (20, -0.02), (3000, -0.005)])
@pytest.mark.parametrize("payoff", [DIGITAL | {"strike": 90.5}, CALL | {"strike": 75}])
def test_the_peaks_of_a_law_that_is_nearly_a_lattice_are_resolved_or_counted(sigma, jumps, size, payoff, monkeypatch):
    model = MERTON | {"rate": 0, "sigma": sigma, "jump_rate": jumps, "jump_mean": size, "jump_std": 0, "mean": -0.2}
    case = problem(model, payoff)
    for resolution in (1, 4, 16):
        monkeypatch.setattr(Tabulator, "refined", lambda self, resolution=resolution: self.build(resolution))
        with np.errstate(all="ignore"):
            drawn = sampler(model, payoff, TABLE)
        means = priced(drawn, 0, 2**19, quasi_source(0, 2**19), False).fine.reshape(-1, 32).mean(axis=0)
        noise = ERRORS * means.std() / math.sqrt(31) + 2e-5
        assert means.mean() == pytest.approx(
            true_value(case.model, case.payoff).value, abs=drawn.info.doubts.shared_bias + noise
        )
