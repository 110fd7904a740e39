"""Unknown words get the right hint or none, slips of units get a remark, and a run says what it understood."""

import math
import re

import pytest

import levyexp
from levyexp import Experiment, InputError
from levyexp.config.bundled import CONFIGS
from levyexp.config.catalogue import examples
from levyexp.config.understood import understood
from levyexp.models import MODELS
from levyexp.payoffs import PAYOFFS
from tests.support import CALL, CGMY, DOWN_AND_OUT, GBM, KOU, MERTON

BASE = {"model": MERTON, "payoff": CALL, "epsilon": 0.1}


def complaint(changes, *settings):
    with pytest.raises(InputError) as caught:
        Experiment.from_dict(BASE | changes, settings)
    return str(caught.value)


@pytest.mark.parametrize(
    ("setting", "hint"),
    [
        *((f"{word}=1", "'epsilon'?") for word in ("eps", "tol", "RMSE", "epsilom")),
        *((f"model.{word}=1", "'sigma'?") for word in ("vol", "Volatility", "volatilty", "sigam")),
        *((f"model.{word}=1", "'jump_std'?") for word in ("jump_sigma", "σ_J", "jumpStd")),
        *((f"model.{word}=1", "'jump_rate'?") for word in ("lambda", "λ", "intensity")),
        *((f"payoff.{word}=1", "'maturity'?") for word in ("T", "expiry")),
        ("model.S0=1", "'spot'?"),
        ("model.r=1", "'rate'?"),
        ("model.q=1", "'dividend'?"),
        ("payoff.K=1", "'strike'?"),
        ("model.K=90", "'strike'? It belongs under 'payoff': indent it there as 'strike: 90'"),
        ("N=1e5", "under 'convergence': indent it there as 'samples: 1e5'"),
        ("L=5", "'max_level'?"),
        ("convergence.L=5", "'levels'?"),
        ("model.date=1", "'dates'? It belongs under 'payoff'"),
        ("model.eta_up=1", "only kou has that key"),
        ("model.seed=1", "belongs at the top"),
        ("model=black_scholes", "'gbm'?"),
        ("model=VG", "'variance_gamma'?"),
        ("model=heston", "levyexp init plugins/heston"),
        ("payoff=call", "Write name: european, type: call"),
        ("payoff=put", "Write name: european, type: put"),
        ("payoff=down_and_out", "Write name: barrier, direction: down, knock: out"),
        ("payoff=UpAndInPut", "Write name: barrier, direction: up, knock: in, type: put"),
        ("payoff=american_put", "no early exercise"),
        ("scheme=mlmc", "write 'estimators: mlmc'"),
        ("estimators=[qmc]", "'mlqmc'?"),
        ("sweep={payoff.K: [1]}", "'strike'?"),
        ("greeks=[model.vol]", "'sigma'?"),
    ],
)
def test_a_textbooks_word_is_answered_with_ours(setting, hint):
    assert hint in complaint({}, setting)


@pytest.mark.parametrize(
    "setting",
    [
        "model.jump_skew=1",
        "model.gate=1",
        "model.beta2=1",
        "seeds_used=1",
        "payoff=swap",
        "payoff=up_and_in_digital",
        "model=sabr",
    ],
)
def test_a_far_spelling_gets_the_list_and_no_guess(setting):
    message = complaint({}, setting)
    assert "choose from" in message
    assert "did you mean" not in message


def test_every_unknown_key_is_reported_once():
    changes = {
        "model": MERTON | dict.fromkeys(["S0", "r", "q", "vol", "lambda"], 1),
        "payoff": {"name": "call", "K": 1},
    }
    changes |= {"tol": 1, "estimators": [{"name": "mc", "N0": 1}], "cases": {"a": {"runs": 2}, "b": {}}}
    keys = re.findall(r"^config: (.*): unknown", complaint(changes), re.MULTILINE)
    of_model = [f"model.{key}" for key in ("S0", "r", "q", "vol", "lambda")]
    assert keys == [*of_model, "payoff.name", "payoff.K", "tol", "estimators.N0", "case 'a': runs"]


def test_the_new_keys_take_any_spelling_and_encoding(tmp_path):
    text = (
        "Model: {name: Variance-Gamma, spot: 100, σ: 12%, ν: 0.2, θ: −0.1}\r\npayoff: {name: european}\r\n"
        "Relative ε: 1 %\r\n"
        "SWEEP: {Payoff.Strike: {From: 9e1, To: 100, Points: 2}, model.ν: [1/5], payoff.type: [PUT]}\r\n"
        "Greeks: {Δ: 1e-2, Γ: , Model.θ: 2^-3}\r\nScheme: [SB, Walk]\r\nestimators: {name: MLMC, Pilot: 1e2}\r\n"
        "cases: {a: , b: {sweep: Off, greeks: none, payoff: {strike: 90}}}"
    )
    (tmp_path / "odd.yaml").write_text(text, "utf-16")
    swept, plain = Experiment.from_file(tmp_path / "odd.yaml").describe()["cases"].values()
    assert swept["sweep"] == {"payoff.strike": [90, 100], "model.nu": [0.2], "payoff.type": ["put"]}
    assert (swept["relative_epsilon"], list(swept["greeks"].values())) == ([0.01], [0.01, None, 0.125])
    assert (swept["estimators"][0]["pilot"], {"sweep", "greeks"} & set(plain)) == (100, set())


@pytest.mark.parametrize(
    ("settings", "remark"),
    [
        (["model.sigma=20"], 'model.sigma: 20 means 2,000%; for 20 percent, write "20%"'),
        (["model.rate=5"], 'write "5%" or 0.05'),
        (["sweep={model.dividend: [0, 2, 3]}"], 'write "2%"'),
        (["sweep={model.sigma: [20%, 30, 300%]}"], 'write "30%"'),
        (["payoff.strike=110%"], "for 110% of the spot, write 110"),
        (["payoff.strike=1.1"], "for 110% of the spot, write 110"),
        (["payoff.maturity=90"], "write 90/365"),
        (["model.spot=null"], "left at 1; give the model its 'spot'"),
        (["epsilon=[0.1, 1%]"], "write 'relative_epsilon: 1%'"),
    ],
)
def test_a_slip_of_units_gets_one_remark(settings, remark):
    (found,) = Experiment.from_dict(BASE, settings).remarks
    assert remark in found


@pytest.mark.parametrize(
    "setting", ["model.sigma=250%", "model.sigma=1.2", "payoff.maturity=10", "payoff.strike=0", "payoff.strike=400"]
)
def test_a_value_that_is_only_large_gets_none(setting):
    assert not Experiment.from_dict(BASE, [setting]).remarks


def test_no_bundled_config_draws_a_remark(cli):
    for path in CONFIGS.rglob("*.yaml"):
        plugin = ["--plugin", path.with_suffix(".py")] * path.with_suffix(".py").exists()
        assert cli("validate", path, *plugin)[::2] == (0, "")


def test_run_and_validate_remark_once_and_go_on(cli):
    cli("init")
    for command in (["validate"], ["run", "--no-plot", "--set=convergence=false", "--set=reference=none"]):
        outcome = cli(*command, "starter.yaml", "--set=epsilon=50%")
        assert (outcome.status, outcome.err.count("relative_epsilon: 50%")) == (0, 1)
    with pytest.warns(UserWarning, match="relative_epsilon"):
        assert levyexp.run(BASE | {"epsilon": "50%"}).converged


def lines(model, payoff=CALL):
    return understood(Experiment.from_dict(BASE | {"model": model, "payoff": payoff}).grid("default"))


@pytest.mark.parametrize(
    ("model", "variance"),
    [
        (GBM, 0.04),
        (MERTON, 0.04 + 2 * (0.01 + 0.04)),
        (KOU, 0.04 + 2 * (0.4 / 100 + 0.6 / 25)),
        (CGMY | {"Y": 1.5}, 2 * math.gamma(0.5) * 5**-0.5),
        ({"name": "nig", "spot": 100, "alpha": 15, "beta": -5, "delta": 0.5}, 0.5 * 15**2 / 200**1.5),
    ],
)
def test_the_total_volatility_is_that_of_the_closed_form(model, variance):
    assert f"Total volatility: {100 * math.sqrt(variance):.4g}% a year" in lines(model)[2]


def test_the_drift_and_the_contract_are_put_in_words():
    _, contract, drift = lines(GBM | {"mean": 0.1}, DOWN_AND_OUT | {"dates": 12, "rebate": 2, "maturity": 90 / 365})
    assert contract == (
        "Contract: a down-and-out call struck at 100, with the barrier at 85 and a rebate of 2 at the hit, "
        "watched on 12 equally spaced dates; maturity 0.2466 years (90 days)."
    )
    assert drift.startswith("Drift: as given, so the mean price grows at 12% a year and the mean log price at 10%.")


def test_every_model_and_payoff_can_be_put_in_words():
    pairs = [(model, CALL) for model in examples(MODELS) if model.__module__.startswith("levyexp.")]
    pairs += [
        (GBM | {"spot": 1, "mean": 0}, each) for each in examples(PAYOFFS) if each.__module__.startswith("levyexp.")
    ]
    for model, payoff in pairs:
        found = lines(model, payoff)
        assert len(found) == 3
        assert not re.search(r"\b(nan|None)\b", " ".join(found))
