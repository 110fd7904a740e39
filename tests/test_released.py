"""Code that was written against a release keeps working."""

import hashlib

import numpy as np
import pytest
from pydantic import BaseModel

import levyexp
from tests.support import ROOT, assert_plugin_is_right, assert_right

DATA = ROOT / "tests" / "data"
# The example plugins of each release, with a digest of the files.
RELEASES = {"released_plugins": "81ee56981eee9f3d", "released_plugins_2": "1600d2d9442db2d6"}
PLUGINS = [path for folder in RELEASES for path in sorted((DATA / folder).glob("*.py"))]


@pytest.mark.parametrize("folder", RELEASES)
def test_the_released_plugins_have_not_been_edited(folder):
    content = b"".join(path.read_bytes() for path in sorted((DATA / folder).glob("*.*")))
    assert hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16] == RELEASES[folder]


@pytest.mark.parametrize("plugin", PLUGINS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_the_released_plugins_reach_their_known_values(cli, plugin):
    assert_plugin_is_right(cli, plugin)


RELEASED_MEMBERS = {
    levyexp.Payoff: "describe example growth index maturity needs settled summary value",
    levyexp.SDE: "brownians call defines describe diffusion diffusion_derivative drift example is_deterministic jump "
    "jumps rate sources spots start summary tail",
    levyexp.LevySDE: "call coefficient describe driver example is_deterministic levy_driver rate spots start "
    "summary tail",
    levyexp.LogNormalJumps: "additive describe mean mean_within rate std transform",
    levyexp.NormalJumps: "additive describe mean mean_within rate std transform",
    levyexp.DoubleExponentialJumps: "additive describe eta_down eta_up mean_within p_up rate sides transform",
    levyexp.LevyProcess: "describe dividend example exponent is_deterministic mean rate sigma spot spots strip "
    "summary tail",
    levyexp.LevelSampler: "cost describe example last_level level_meaning sample summary variance_rate weak_rate",
}


@pytest.mark.parametrize("base", RELEASED_MEMBERS, ids=lambda base: base.__name__)
def test_a_public_class_gains_no_member_that_could_collide_with_a_users(base):
    members = {name for name in {*dir(base), *base.model_fields} - set(dir(BaseModel)) if not name.startswith("_")}
    assert members == set(RELEASED_MEMBERS[base].split())


@pytest.mark.filterwarnings("error")
def test_a_users_parameters_and_methods_may_have_the_names_of_the_views():
    class Model(levyexp.SDE):
        name = "model"
        levy: float
        draw_increments: float = 0.1

        def equation(self):
            return 100

        def start(self):
            return self.equation()

        def drift(self, t, x):
            return 0.05 * x

        def diffusion(self, t, x):
            return (self.levy + self.draw_increments) * x

    class Call(levyexp.Payoff):
        name = "call"
        shape: float

        def legs(self, path):
            return path.terminal - self.shape

        def value(self, path):
            return np.maximum(self.legs(path), 0)

    assert_right(Model(levy=0.1, rate=0.05), Call(shape=100), "auto", 10.450584, accuracy=2e-3, reference="auto")
