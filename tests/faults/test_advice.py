"""Messages whose advice could once not be followed. Where it can be, these tests follow it."""

import math
import re
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

import levyexp
from levyexp import Experiment, InputError, SamplingError
from levyexp.estimators import controller
from tests.support import CALL, DOWN_AND_OUT, GBM, KOU, MARKET, TABLE, own_payoff, problem, run

SURPLUS = {"name": "kou", "linear_drift": 1, "jump_rate": 3, "p_up": 0, "eta_up": 1, "eta_down": 5, "sigma": 0}


def complaint(model, payoff=CALL):
    with pytest.raises(InputError) as caught:
        Experiment.from_dict({"model": model, "payoff": payoff, "epsilon": 1})
    return str(caught.value)


def lines_in(message):
    return yaml.safe_load("{" + message.split("write ")[-1] + "}")


@pytest.mark.parametrize(
    ("model", "payoff", "keys"),
    [
        (SURPLUS, {"name": "ruin", "capital": 30}, "capital"),
        (GBM, {"name": "one_touch", "direction": "up", "barrier": 900}, "barrier"),
        (GBM, CALL | {"name": "digital", "strike": 900}, "strike"),
        (GBM, own_payoff(lambda path: 1.0 * (path.terminal > 900)), "parameters"),
    ],
    ids=["ruin", "touch", "digital", "a user's"],
)
def test_an_event_never_seen_names_keys_that_the_payoff_has(model, payoff, keys, monkeypatch):
    monkeypatch.setattr(controller, "SEARCH_COST", 1e5)
    warnings = run(model, payoff, {"name": "sb", "increments": "direct"}, epsilon=1e-3).estimates["warnings"][0]
    assert f"check the payoff's {keys} against the model" in warnings


def test_a_bounded_payoff_is_not_told_to_be_bounded():
    warnings = run(SURPLUS, {"name": "ruin", "capital": 6}, epsilon=1e-11).estimates["warnings"][0]
    assert "too rare to draw" in warnings
    assert "bounded" not in warnings


@pytest.mark.parametrize("keys", [{}, {"max_seconds": 1e-9}], ids=["to the end", "cut short"])
def test_an_unsure_variance_never_asks_for_a_lower_epsilon(keys):
    result = run(GBM, CALL | {"strike": 190}, "sb", epsilon=1, repeats=10, **keys)
    warnings = "\n".join(result.estimates["warnings"])
    assert ("stopped at max_seconds" if keys else "raise the estimator's option pilot") in warnings
    assert "lower epsilon" not in warnings


@pytest.mark.parametrize("max_seconds", [None, 0.5], ids=["no cap", "a cap"])
def test_a_long_run_is_not_told_to_set_what_it_has_set(cli, tmp_path, monkeypatch, max_seconds):
    def forecast_a_day(experiment, progress, **options):
        progress((0.1, 86_400))
        return run(GBM, CALL, epsilon=1)

    monkeypatch.setattr("levyexp.cli.console._FIRST_FORECAST_SECONDS", -1)
    monkeypatch.setattr("levyexp.cli.run.levyexp", SimpleNamespace(run=forecast_a_day))
    config = {"model": GBM, "payoff": CALL, "epsilon": 1e-6, "max_seconds": max_seconds}
    (tmp_path / "long.yaml").write_text(yaml.safe_dump(config))
    said = cli("run", "long.yaml", "--no-plot").err
    assert "24 hours" in said
    assert ("set max_seconds" in said) == (max_seconds is None)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("prices", "no scheme gives that; choose from terminal"),
        ("cash_at_hit", "no scheme gives that"),
        ("termnial", "did you mean 'terminal'"),
        ("average", "needs(), with average='arithmetic'"),
        ("above_threshold", "needs(), with threshold"),
    ],
)
def test_only_what_needs_has_is_to_be_asked_for(name, advice):
    with pytest.raises(SamplingError, match=f"test_advice.py:.*{re.escape(advice)}"):
        run(GBM, own_payoff(lambda path: getattr(path, name)), epsilon=1)


@pytest.mark.parametrize("key", ["start", "underlying", "price", "target"])
def test_an_everyday_word_is_not_taken_for_another_sections_key(key):
    assert f"payoff.{key}: unknown key; choose from" in complaint(GBM, CALL | {key: 0.5})


def test_it_is_still_taken_for_a_key_of_its_own_section():
    assert "did you mean 'spot'" in complaint(GBM | {"start": 100})


@pytest.mark.parametrize("payoff", [CALL, DOWN_AND_OUT], ids=["call", "barrier"])
def test_a_table_that_no_useful_epsilon_allows_does_not_ask_for_one(payoff):
    class OneSize(levyexp.LevyProcess):
        name = "one_size"

        def exponent(self, z):
            return 2 * np.expm1(-0.1 * z)

        def strip(self):
            return -math.inf, math.inf

    with pytest.raises(SamplingError, match="give the model some sigma") as caught:
        run(OneSize(**MARKET), payoff, epsilon=0.1)
    assert "raise epsilon" not in str(caught.value)
    assert run(OneSize(**MARKET, sigma=0.2), payoff, epsilon=0.1).converged


def test_a_table_that_is_only_too_coarse_names_an_epsilon_that_passes():
    with pytest.raises(SamplingError, match="raise epsilon to") as caught:
        run(KOU, DOWN_AND_OUT, TABLE, epsilon=1e-9)
    epsilon = float(re.search(r"raise epsilon to (\S+),", str(caught.value))[1])
    config = {"model": KOU, "payoff": DOWN_AND_OUT, "scheme": TABLE, "epsilon": epsilon}
    assert len(levyexp.sample(config, 10, level=2)) == 10


def test_an_exploding_step_is_not_blamed_on_the_payoff():
    class GinzburgLandau(levyexp.SDE):
        name = "ginzburg_landau"

        def start(self):
            return 25.0

        def drift(self, t, x):
            return -(x**3)

        def diffusion(self, t, x):
            return x

    with pytest.raises(SamplingError, match=r"steps exploded.*base_steps") as caught:
        run(GinzburgLandau(), CALL | {"strike": 0}, "euler", epsilon=0.05, workers=1)
    assert "payoff" not in str(caught.value)
    assert run(GinzburgLandau(), CALL | {"strike": 0}, {"name": "euler", "base_steps": 1000}, epsilon=0.05).converged


def test_a_payoff_that_is_nan_still_is():
    with pytest.raises(SamplingError, match="check the payoff"):
        run(GBM, own_payoff(lambda path: np.log(path.terminal - 100)), "euler", epsilon=1)


@pytest.mark.parametrize(("alpha", "skew"), [(1.5, -0.4), (1, 0), (0.6, 1)])
def test_a_stable_process_gets_the_lines_to_write(alpha, skew):
    model = lines_in(complaint({"name": "stable", "alpha": alpha, "beta": skew, "scale": 0.2}))
    exponent = complex(problem(model, CALL | {"type": "put"}).problem().levy.cumulant(3j))
    skewing = skew * math.tan(math.pi * alpha / 2)  # Samorodnitsky and Taqqu (1994), Definition 1.1.6
    assert exponent == pytest.approx(-(0.6**alpha) * (1 - 1j * skewing), rel=1e-7, abs=1e-9)


def test_so_does_a_bare_name():
    assert problem(lines_in(complaint("stable")), CALL | {"type": "put"}).model.name == "tempered_stable"


@pytest.mark.parametrize("keys", [("sigma", "theta", "kappa"), ("σ", "θ", "κ"), ("sigma", "theta", "nu")], ids=str)
def test_nig_on_a_random_clock_gets_the_lines_to_write(keys):
    sigma, theta, kappa, u = 0.2, -0.1, 0.3, 3.0
    lines = lines_in(complaint({"name": "nig", **dict(zip(keys, (sigma, theta, kappa), strict=True))}))
    exponent = complex(problem({"name": "nig", "mean": theta} | lines, CALL).problem().levy.cumulant(1j * u))
    # Cont and Tankov (2004), Table 4.5.
    assert exponent == pytest.approx((1 - np.sqrt(1 + (u * sigma) ** 2 * kappa - 2j * theta * u * kappa)) / kappa)


@pytest.mark.parametrize("estimator", ["mlmc", "mc"])
def test_a_sampler_with_one_level_is_exact(estimator):
    class Exact(levyexp.LevelSampler):
        name = "exact"
        last_level = 0

        def sample(self, level, count, random):
            return random.exponential(size=count), None

    result = levyexp.run({"scheme": Exact(), "epsilon": 2e-3, "estimators": estimator})
    (row,) = result.estimates.to_dict("records")
    assert (result.converged, row["bias"]) == (True, 0)
    assert abs(row["value"] - 1) < 4.5 * row["std_error"] <= 4.5 * 2e-3


def test_a_sweep_of_one_word_is_not_told_to_give_only_words():
    result = run(GBM, {"name": "lookback"}, epsilon=0.5, sweep={"payoff.strike": ["Floating"]})
    assert list(result.estimates["payoff.strike"]) == ["floating"]
