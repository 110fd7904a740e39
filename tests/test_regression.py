"""Every paper experiment, run again at a small size and on another seed, against results/stored.

This shows that the law of the samples is that of the papers' figures, even after a change that alters every digit.
tests/baseline/ holds the same seed to its digits, and so notices far smaller changes.
"""

import pytest

import levyexp
from levyexp.papers.catalogue import EXHIBITS
from levyexp.papers.reproduce import needed_experiments, paper_experiment
from levyexp.pricing import pricer
from levyexp.results.compare import compare
from levyexp.schemes.euler.sampler import AdaptedEulerSampler, EulerSampler
from levyexp.schemes.milstein.sampler import MilsteinSampler
from levyexp.schemes.small_jump_euler.sampler import SmallJumpSampler
from levyexp.schemes.sticks.sb import ExactSampler
from levyexp.schemes.sticks.sbg import GaussianSampler
from levyexp.schemes.sticks.tsb import TemperedSampler
from levyexp.schemes.weak_euler.sampler import WeakSampler
from levyexp.schemes.wiener_hopf.gamma import GammaSampler
from tests.support import DIRECT, ROOT

STORED = ROOT / "results" / "stored" / "papers"
STUDY_COST = 4e7  # of all the cases of one experiment
ESTIMATE_COST = 3e6


def small_run(paper, name, stored, scheme=None):
    """The cheaper levels and estimates of the stored run. Under a very heavy weight a small sample has no error bar."""
    cases = {}
    for key, case in paper_experiment(paper, name).cases.items():
        levels, rmse = (table[table["case"] == key] for table in (stored.levels, stored.rmse))
        config = case.describe() | {"seed": 1, "reference": "none", "repeats": min(case.repeats, 2)}
        config["epsilon"] = [
            epsilon for epsilon, cost in rmse.groupby("epsilon")["cost"].max().items() if cost < ESTIMATE_COST
        ]
        if case.convergence:
            cheap = levels[levels["cost"] <= max(70, levels["cost"].min())]
            samples = int(STUDY_COST / len(stored.manifest["cases"]) / cheap["cost"].sum())
            if len(levels) == 1:  # with no cheap level to lean on, it takes this many to see a fault of 2%
                samples = max(samples, 500_000)
            config["convergence"] |= {"levels": list(cheap["level"]), "samples": samples}
        is_heavy = any("likelihood weight" in warning for warning in stored.manifest["cases"][key]["warnings"])
        if not is_heavy and (config["epsilon"] or case.convergence):
            cases[key] = config | (scheme or {})
    return levyexp.run({"cases": cases})


@pytest.mark.parametrize(("paper", "name"), needed_experiments(list(EXHIBITS)))
def test_agrees_with_the_stored_results(paper, name):
    stored = levyexp.load(STORED / paper / name)
    comparison = compare(stored, small_run(paper, name, stored))
    assert comparison.agrees, comparison.failures.to_string()
    assert not comparison.only_second


def scale_fine_and_coarse(sampler, monkeypatch):
    """The planted fault: every payoff is 2% too large, which no consistency check can see."""
    right = pricer.present_value

    def scaled(drawn, path):
        return right(drawn, path) * (1.02 if isinstance(drawn, sampler) else 1)

    monkeypatch.setattr(pricer, "present_value", scaled)


@pytest.mark.parametrize(
    ("sampler", "paper", "name"),
    [
        (TemperedSampler, "stick_breaking", "barrier_rates"),
        (GaussianSampler, "stick_breaking", "control_factor"),
        (GammaSampler, "wiener_hopf", "lookback"),
        (WeakSampler, "weak_euler", "max_call"),
        (MilsteinSampler, "jump_milstein", "european"),
        (AdaptedEulerSampler, "jump_euler", "levels"),
    ],
)
def test_a_planted_fault_is_caught(sampler, paper, name, monkeypatch):
    stored = levyexp.load(STORED / paper / name)
    scale_fine_and_coarse(sampler, monkeypatch)
    assert not compare(stored, small_run(paper, name, stored)).failures.empty


@pytest.mark.parametrize(
    ("sampler", "scheme"), [(EulerSampler, "euler"), (ExactSampler, DIRECT), (SmallJumpSampler, "small_jump_euler")]
)
def test_a_planted_fault_is_caught_in_the_schemes_that_no_stored_level_table_uses(sampler, scheme, monkeypatch):
    """They price the same call as the stored Milstein estimates."""
    stored = levyexp.load(STORED / "jump_milstein" / "european")
    config = stored.manifest["config"] | {"scheme": scheme, "epsilon": 0.05, "estimators": "mlmc", "convergence": False}
    assert compare(stored, levyexp.run(config)).agrees
    scale_fine_and_coarse(sampler, monkeypatch)
    assert not compare(stored, levyexp.run(config)).failures.empty
