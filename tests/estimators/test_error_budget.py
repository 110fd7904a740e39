"""An analyst's check: the formulas of docs/estimators.md give each stored interval again, from the stored tables."""

import math
import re
from dataclasses import fields

import numpy as np
import pytest

import levyexp
from levyexp.bounds.policy import POLICY
from tests.support import CALL, DIRECT, DOWN_AND_OUT, GBM, MERTON, ROOT, TABLE, TEMPERED, run

Z = 1.959963984540054  # the normal quantile of 97.5%
PARTS = ["sampling_error", "unseen_error", "level_bias", "approximation_bias"]
FAR_LOOKBACK = {"name": "lookback", "type": "call", "strike": 260}

RUNS = {
    "mlmc": (GBM, CALL, "euler", "mlmc", 0.05),
    "mc": (MERTON, CALL, "milstein", "mc", 0.3),
    "a table and a barrier": (TEMPERED, DOWN_AND_OUT, TABLE, "mlmc", 0.05),
    "a weight": (TEMPERED, DOWN_AND_OUT, "tsb", "mlmc_control", 0.1),
    "mlqmc": (MERTON, DOWN_AND_OUT, TABLE, "mlqmc", 0.03),
    "an exact level": (MERTON, CALL, DIRECT, "mc_antithetic", 0.1),
    "random levels": (GBM, CALL, "milstein", "unbiased", 0.1),
    "a fixed budget": (GBM, CALL, "euler", {"name": "mlmc", "budget": 1e5, "level": 3}, 0.1),
    "the classic rule": (GBM, CALL, "euler", {"name": "mlmc", "rule": "classic"}, 0.05),
    "corrections that have not peaked": (GBM, FAR_LOOKBACK, DIRECT, "mlmc", 0.1),
    "a profile that does not fit": (GBM, CALL | {"name": "digital", "strike": 120}, "milstein", "mlqmc", 1e-4),
}


def level_bias(rows):
    fitted = rows[rows["bias_factor"] > 0]
    if fitted.empty:
        return 0.0
    std_errors = np.sqrt((fitted["variance"] + fitted["unseen_variance"]) / fitted["samples"])
    b, v = fitted["bias_factor"] * fitted["mean"], (fitted["bias_factor"] * std_errors) ** 2
    w, freedom = 1 / v, len(fitted) - 1
    chi_square = (w * (b - np.average(b, weights=w)) ** 2).sum()
    misfit = max(chi_square - freedom - 2.5 * math.sqrt(2 * freedom), 0) / (w.sum() - (w**2).sum() / w.sum())
    bound = math.sqrt(np.average(b, weights=1 / (v + misfit)) ** 2 + misfit) + w.sum() ** -0.5
    return max(bound, (fitted["growth_factor"] * (fitted["abs_mean"] + std_errors)).max())


def have_peaked(rows):
    corrections = rows[rows["term"] == "correction"]
    sizes = corrections["abs_mean"].to_numpy()
    std_errors = np.sqrt((corrections["variance"] + corrections["unseen_variance"]) / corrections["samples"]).to_numpy()
    return corrections.empty or sizes[-1] + std_errors[-1] < 0.9 * (sizes - std_errors)[:-1].max()


@pytest.mark.parametrize("name", RUNS)
def test_a_reader_can_recompute_an_interval(name, tmp_path):
    model, payoff, scheme, estimator, epsilon = RUNS[name]
    config = {"model": model, "payoff": payoff, "scheme": scheme, "estimators": estimator, "epsilon": epsilon}
    levyexp.run(config | {"repeats": 3, "convergence": False, "reference": "none"}, out=tmp_path)
    result = levyexp.load(tmp_path)
    for repeat, rows in result.budget.groupby("repeat"):
        stored, terms = result.estimates.iloc[repeat], rows[rows["in_sum"]]
        if estimator not in ("mlqmc", "unbiased"):
            unseen = 3 * rows["event_size"] ** 2 / rows["samples"] + rows["tail_variance"]
            np.testing.assert_allclose(rows["unseen_variance"], unseen, rtol=1e-9)
        assert have_peaked(rows) == (rows["growth_factor"] == 0).all()
        sampling, unseen = (math.sqrt((terms[key] / terms["samples"]).sum()) for key in ("variance", "unseen_variance"))
        parts = [sampling, unseen, level_bias(rows), stored["approximation_bias"]]
        np.testing.assert_allclose(stored[PARTS].astype(float), parts, rtol=1e-6)
        value, half_width = terms["mean"].sum(), Z * math.hypot(*parts[:2]) + sum(parts[2:])
        np.testing.assert_allclose(
            [stored["ci_low"], stored["ci_high"]], [value - half_width, value + half_width], 1e-6
        )
    assert result.budget["repeat"].nunique() == 3
    assert (result.budget["growth_factor"] > 0).any() == (name == "corrections that have not peaked")


def test_the_example_in_the_docs_runs():
    (block,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "estimators.md").read_text(), re.DOTALL)
    exec(block, names := {})
    assert names["half_width"] == pytest.approx(names["stored"].ci_high - names["stored"].value)


def test_the_parts_add_up_for_prices_and_greeks():
    result = run(MERTON, DOWN_AND_OUT, TABLE, epsilon=0.05, greeks=["delta", "vega"])
    for table in (result.estimates, result.greeks):
        assert (table[PARTS] > 0).all().all()
        np.testing.assert_allclose(table["std_error"], np.hypot(table["sampling_error"], table["unseen_error"]))
        np.testing.assert_allclose(table["bias"], table["level_bias"] + table["approximation_bias"])


def test_a_greeks_error_does_not_depend_on_a_target_that_it_already_meets():
    found = [run(GBM, DOWN_AND_OUT, "milstein", epsilon=0.05, greeks={"rho": target}).greeks for target in (None, 1e3)]
    assert found[0]["std_error"][0] == pytest.approx(found[1]["std_error"][0], rel=1e-9)


def test_the_docs_list_every_constant_with_its_value():
    text = (ROOT / "docs" / "estimators.md").read_text().partition("### The constants")[2].partition("\n## ")[0]
    listed = {name: float(value) for name, value in re.findall(r"^\| `(\w+)` \| ([\d.]+) \|", text, re.MULTILINE)}
    assert listed == {field.name: getattr(POLICY, field.name) for field in fields(POLICY)}
