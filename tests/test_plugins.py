import json
import math
from pathlib import Path

import numpy as np
import pytest

import levyexp
from tests.support import CALL, ERRORS, GBM, MERTON, ROOT, assert_plugin_is_right, assert_right, estimate

EXAMPLES = sorted((ROOT / "configs" / "plugins").glob("*.py"))


class OwnMerton(levyexp.SDE):
    name = "own_merton"
    sigma: float = 0.2

    def start(self):
        return 100

    def drift(self, t, x):
        return (0.05 - 2 * math.expm1(-0.08)) * x

    def diffusion(self, t, x):
        return self.sigma * x

    def diffusion_derivative(self, t, x):
        return self.sigma

    def jumps(self):
        return [levyexp.LogNormalJumps(rate=2, mean=-0.1, std=0.2)]

    def jump(self, t, x):
        return x


class Seasonal(levyexp.SDE):
    """Time enters every coefficient. The mean at time 1 is sin 1 + 3·∫ t dt."""

    name = "seasonal"

    def start(self):
        return 10

    def drift(self, t, x):
        return math.cos(t)

    def diffusion(self, t, x):
        return t

    def diffusion_derivative(self, t, x):
        return 0

    def jumps(self):
        return [levyexp.NormalJumps(rate=1, mean=1, std=0), levyexp.NormalJumps(rate=2, mean=1, std=0.1)]

    def jump(self, t, x):
        return t, t


@pytest.mark.parametrize("plugin", EXAMPLES, ids=lambda path: path.stem)
def test_the_documented_examples_reach_their_known_values(cli, plugin):
    assert_plugin_is_right(cli, plugin)


@pytest.mark.parametrize(
    ("scheme", "payoff"),
    [("euler", CALL), ("jump_adapted_euler", {"name": "asian", "strike": 100}), ("milstein", {"name": "lookback"})],
)
def test_a_users_equation_gives_the_paths_of_the_built_in_one(scheme, payoff):
    estimators = [{"name": "mlmc", "budget": 1e5, "level": 4, "allocation": "predicted"}]
    own, built_in = (
        estimate(model, payoff, scheme, [], estimators=estimators) for model in (OwnMerton(rate=0.05), MERTON)
    )
    assert own["value"] == pytest.approx(built_in["value"], rel=1e-11)


@pytest.mark.parametrize("scheme", ["euler", "jump_adapted_euler", "milstein"])
def test_coefficients_that_depend_on_time(scheme):
    assert_right(Seasonal(), CALL | {"strike": 0}, scheme, 10 + math.sin(1) + 1.5, accuracy=3e-4)


def test_faults_in_a_users_classes_are_short_messages():
    class Uncompilable(OwnMerton):
        def drift(self, t, x):
            return float(str(x))

    class Misshapen(OwnMerton):
        def jump(self, t, x):
            return x, x

    class Short(levyexp.LevelSampler):
        name = "short"

        def sample(self, level, count, random):
            return np.zeros(3), np.zeros(3)

    with pytest.raises(levyexp.InputError, match="Numba cannot compile its coefficients"):
        estimate(Uncompilable(), CALL, "euler", 1)
    with pytest.raises(ValueError, match="has 2 columns"):
        Misshapen()
    with pytest.raises(levyexp.SamplingError, match="must return two arrays"):
        levyexp.run({"scheme": Short(), "epsilon": 0.1})


def test_a_plugin_that_fails_names_its_line_and_a_config_alone_runs_no_code(cli):
    Path("broken.py").write_text("import levyexp\n\nundefined\n")
    assert "broken.py:3: NameError" in cli("list", "--plugin", "broken.py").err
    Path("config.yaml").write_text("plugin: broken.py\n")
    assert "plugin: unknown key" in cli("run", "config.yaml").err


STRIP = """
import datetime
import numpy as np
import levyexp

@levyexp.register
class Strip(levyexp.Payoff):
    name = "strip"
    strikes: list[float]
    weights: tuple[float, ...] = (1, 1)
    labels: dict[str, set[int]] = {"a": {1, 2}}
    traded: datetime.date = datetime.date(2020, 1, 1)

    def value(self, path):
        return sum(w * np.maximum(path.terminal - k, 0) for k, w in zip(self.strikes, self.weights))
"""


@pytest.mark.parametrize("scheme", ["auto", "weak_euler"])
def test_parameters_may_be_lists_mappings_and_dates(cli, scheme):
    Path("strip.py").write_text(STRIP)
    config = {"model": GBM, "payoff": {"name": "strip", "strikes": ["1e2", "400/2"]}, "scheme": scheme, "epsilon": 0.05}
    Path("strip.json").write_text(json.dumps(config))
    ran = cli("run", "strip.json", "--plugin", "strip.py", "--json", "--no-plot")
    assert ran.status == 0, ran.err
    assert json.loads(ran.out)[0]["value"] == pytest.approx(10.450584 + 0.0047988, abs=ERRORS * 0.05)
    assert levyexp.load("results/strip").manifest["config"]["payoff"]["labels"] == {"a": [1, 2]}
    assert "[weights=[1, 1]]" in cli("list", "--plugin", "strip.py").out
