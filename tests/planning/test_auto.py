import math

import pytest

import levyexp
from benchmarks.timings import TIMED
from levyexp.execution.batch import Batch
from levyexp.schemes import SCHEMES
from levyexp.schemes.candidates import CANDIDATES
from levyexp.schemes.increments.table.refining import Tabulator
from levyexp.schemes.increments.table.sensitivity import Sensitivity
from levyexp.schemes.scheme import Method
from levyexp.schemes.timings import NANOSECONDS
from tests.support import (
    CALL,
    CGMY,
    DOWN_AND_OUT,
    GBM,
    MERTON,
    ROOT,
    TEMPERED,
    TRUE_VALUES,
    assert_right,
    estimate,
    known,
    run,
)

LOCAL_MARTINGALE = "jump_milstein_var_linear_rate_call"


@pytest.mark.parametrize("name", [name for name in TRUE_VALUES if name != LOCAL_MARTINGALE])
def test_a_model_a_payoff_and_epsilon_are_enough(name):
    model, payoff, value = known(name)
    assert_right(model, payoff, "auto", value, accuracy=2e-2 if "2.5" in name and "barrier" in name else 8e-3)


def test_a_local_martingale_says_that_it_may_be_wrong():
    assert "only a local martingale" in estimate(*known(LOCAL_MARTINGALE)[:2], "auto", 1)["warnings"]


@pytest.mark.parametrize(
    ("model", "payoff", "epsilon", "note"),
    [
        (GBM, CALL, 0.1, "chose sb: by rule of thumb"),
        (*known("sox_ulcer_28d")[:2], 1e-4, "chose sb: the run is so short that no other is worth compiling"),
        (MERTON, {"name": "lookback"}, 0.05, "chose milstein: the run is so short that no other is worth compiling"),
        (MERTON, {"name": "lookback"}, 0.002, "chose milstein: the cheapest in a pilot, where sbg would cost"),
        (*known("usdjpy_v2_up_and_out_call_90d")[:2], 2e-4, "chose sb: the cheapest in a pilot, where tsb would cost"),
        (
            CGMY | {"C": 0.1, "M": 1.5, "Y": 0.5},
            CALL,
            0.5,
            "chose tsb: the cheapest in a pilot, where sb would not converge",
        ),
    ],
)
def test_says_in_one_line_what_it_chose_and_why(model, payoff, epsilon, note):
    notes = run(model, payoff, "auto", epsilon=epsilon, max_seconds=0.1).manifest["cases"]["default"]["notes"]
    assert note in notes[-1]


def test_a_short_run_calls_no_kernel_but_its_own(monkeypatch):
    used, run_batch = set(), Batch.run
    monkeypatch.setattr(Batch, "run", lambda batch, job: used.add(type(job.sampler).__name__) or run_batch(batch, job))
    assert levyexp.run(ROOT / "configs" / "starter.yaml").converged
    assert used == {"SurvivingSampler"}


def test_a_table_is_built_once_for_the_choice_and_the_run(monkeypatch):
    built, refined = [], Tabulator.refined
    monkeypatch.setattr(Tabulator, "refined", lambda self: built.append(self) or refined(self))
    assert estimate(TEMPERED, DOWN_AND_OUT, "auto", 0.05)["scheme"] == "sb"
    assert len(built) == 1


def test_goes_on_to_another_scheme_when_a_table_fails_its_check(monkeypatch):
    monkeypatch.setattr(Sensitivity, "of_increment", lambda *_: math.inf)
    model, payoff, value = known("nig_european")
    assert assert_right(model, payoff, "auto", value, accuracy=3e-3)["scheme"] in ("sbg", "small_jump_euler")


def test_the_choice_has_the_levels_that_the_config_names():
    asian = CALL | {"name": "asian"}
    assert estimate(MERTON, asian, "auto", 0.01)["scheme"] == "walk"
    assert len(run(MERTON, asian, epsilon=0.01, convergence={"levels": [15], "samples": 256}).levels) == 1


def test_the_choice_serves_every_estimator():
    assert estimate(GBM, CALL, "auto", 0.1, estimators=["mc_control", "unbiased"])["scheme"] == "milstein"


def test_the_rows_that_match_every_problem_hold_every_built_in_scheme():
    methods = {name for name, scheme in SCHEMES.built_in.items() if issubclass(scheme, Method)}
    assert {name for row in CANDIDATES if not row.traits for name in row.schemes} == methods
    assert {name for row in CANDIDATES for name in row.schemes} == methods


@pytest.mark.parametrize(
    ("model", "payoff", "epsilon", "keys", "has_table"),
    [
        (GBM, CALL, 0.02, {}, False),
        (GBM, DOWN_AND_OUT, 0.05, {}, True),
        (MERTON, CALL, 0.05, {}, True),
        (MERTON, CALL, 1, {}, False),
        (MERTON, CALL, 1, {"greeks": "delta"}, True),
        (MERTON, CALL, 0.05, {"estimators": "unbiased"}, False),
        (MERTON | {"sigma": 0}, CALL, 0.05, {}, False),
    ],
    ids=["no jumps", "given survival", "jumps", "a tiny run", "smooth paths", "unbiased", "an atom"],
)
def test_increments_that_are_left_open_suit_the_problem(model, payoff, epsilon, keys, has_table):
    notes = run(model, payoff, "sb", epsilon=epsilon, **keys).manifest["cases"]["default"]["notes"]
    assert any("a table of" in note for note in notes) == has_table


def test_the_benchmark_writes_just_the_timings_that_are_read():
    assert list(TIMED) == list(NANOSECONDS)
