"""A user's class may take a built-in one's name, so that no new built-in name breaks a released program."""

import json
from pathlib import Path

import pytest

import levyexp
from levyexp.config.catalogue import SECTIONS
from levyexp.models import MODELS
from levyexp.models.gbm import GBM as BuiltInGBM
from tests.support import CALL, GBM, ROOT, assert_plugin_is_right, run

PLUGIN = """
import levyexp

@levyexp.register
class Still(levyexp.SDE):
    name = "Merton"
    def start(self): return 7.0
    def drift(self, t, x): return 0.0

@levyexp.register
class Double(levyexp.Payoff):
    name = "asian"
    def value(self, path): return 2 * path.terminal
"""


@pytest.fixture(autouse=True)
def own_registries(monkeypatch):
    for registry in SECTIONS.values():
        monkeypatch.setattr(registry, "_classes", dict(registry._classes))
        monkeypatch.setattr(registry, "built_in", dict(registry.built_in))


def test_a_model_and_a_payoff_are_replaced_with_a_note(cli):
    Path("own.py").write_text(PLUGIN)
    Path("own.yaml").write_text("{model: merton, payoff: asian, epsilon: 0.1, convergence: false}")
    ran = cli("run", "own.yaml", "--plugin", "own.py", "--json", "--no-plot")
    assert ran.status == 0, ran.err
    assert {row["value"] for row in json.loads(ran.out)} == {14}
    assert "note: your class Still replaces the built-in model merton" in ran.err
    assert "note: your class Double replaces the built-in payoff asian" in ran.err
    assert "merton1976" not in cli("cite", "own.yaml", "--plugin", "own.py").out
    assert cli("list", "--plugin", "own.py").status == 0


def test_auto_still_has_the_built_in_scheme():
    @levyexp.register
    class Uniform(levyexp.LevelSampler):
        name = "sb"
        last_level = 0

        def sample(self, level, count, random):
            return random.random(count), None

    assert levyexp.run({"scheme": "sb", "epsilon": 1e-3}).estimates["value"][0] == pytest.approx(0.5, abs=0.005)
    (row,) = run(GBM, CALL, epsilon=0.05).estimates.to_dict("records")
    assert (row["scheme"], row["value"]) == ("sb", pytest.approx(10.450584, abs=0.25))


def test_a_driver_is_still_the_built_in_model():
    @levyexp.register
    class Driven(levyexp.LevySDE):
        name = "gbm"

        def start(self):
            return 1.0

        def driver(self):
            return {"name": "gbm", "sigma": 0.2}

        def coefficient(self, t, x):
            return x

    assert isinstance(MODELS.build("gbm").levy_driver, BuiltInGBM)


def test_the_released_heston_plugin_outlives_a_built_in_of_that_name(cli):
    MODELS.add(type("Heston", (BuiltInGBM,), {"name": "heston", "__module__": "levyexp.models.heston"}))
    assert "heston" in MODELS.built_in
    assert_plugin_is_right(cli, ROOT / "tests" / "data" / "released_plugins_2" / "heston.py")
