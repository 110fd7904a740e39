"""Users' equations whose coefficients were once ignored: in part of the time, or altogether."""

import math
from statistics import NormalDist

import pytest

import levyexp
from levyexp import SamplingError
from tests.support import CALL, ERRORS, run

DAY = 1 / 365


class Seasonal(levyexp.SDE):
    """GBM that pays out a share of its price, and has more variance, from `opens` to `closes`."""

    name = "seasonal"
    opens: float
    closes: float
    payout: float = 0.0
    variance: float = 0.0
    bump: float = 0.0
    """A payout that is spread like a normal density about `opens`, with this deviation."""
    wave: float = 0.0
    """The height of a wave in the volatility, which is 0 at every node of the first seven levels."""
    rate_of_jumps: float = 0.0

    def start(self):
        return 100.0

    def drift(self, t, x):
        if self.bump:
            paid = math.exp(-(((t - self.opens) / self.bump) ** 2) / 2) / (self.bump * math.sqrt(2 * math.pi))
        else:
            paid = (self.opens <= t < self.closes) / (self.closes - self.opens)
        return (self.rate - self.payout * paid) * x

    def diffusion(self, t, x):
        more = self.variance * (self.opens < t <= self.closes) / (self.closes - self.opens)
        return x * math.sqrt(0.04 + more + self.wave * math.sin(64 * math.pi * t) ** 2)

    def diffusion_derivative(self, t, x):
        more = self.variance * (self.opens < t <= self.closes) / (self.closes - self.opens)
        return math.sqrt(0.04 + more + self.wave * math.sin(64 * math.pi * t) ** 2)

    def jumps(self):
        return [levyexp.LogNormalJumps(rate=self.rate_of_jumps, mean=0, std=0)]  # they only add nodes

    def jump(self, t, x):
        return x


def black(model):
    """The call and the digital at 100, by Black's formula with the integrals of the coefficients."""
    forward, width = 100 * math.exp(0.03 - model.payout), math.sqrt(0.04 + model.variance + model.wave / 2)
    d, normal = math.log(forward / 100) / width - width / 2, NormalDist().cdf
    return math.exp(-0.03) * (forward * normal(d + width) - 100 * normal(d)), math.exp(-0.03) * normal(d)


def assert_near(model, payoff, scheme, value, epsilon):
    result = run(model, payoff, scheme, epsilon=epsilon)
    row = result.estimates.iloc[0]
    assert result.converged, row["warnings"]
    assert abs(row["value"] - value) <= ERRORS * row["std_error"] + row["bias"], row
    return result


MODELS = {
    "a payout during day 100": Seasonal(rate=0.03, opens=99 * DAY, closes=100 * DAY, payout=0.03),
    "a payout in ten minutes": Seasonal(rate=0.03, opens=0.61, closes=0.61 + DAY / 144, payout=0.05, rate_of_jumps=2),
    "a smooth payout": Seasonal(rate=0.03, opens=0.3, closes=1, payout=0.03, bump=DAY / 3),
    "a volatile day": Seasonal(rate=0.03, opens=0.7, closes=0.7 + DAY, variance=0.02, rate_of_jumps=1),
    "a switch just before a node": Seasonal(rate=0.03, opens=0.47, closes=1, variance=0.1),
    "a wave that the grids alias": Seasonal(rate=0.03, opens=0, closes=1, wave=0.1),
}


def test_blacks_formula_gives_the_known_value():
    assert black(MODELS["a payout during day 100"])[0] == pytest.approx(7.7301, abs=5e-5)


@pytest.mark.parametrize("scheme", ["auto", "euler", "jump_adapted_euler"])
@pytest.mark.parametrize("name", MODELS)
def test_every_level_sees_what_the_coefficients_do_in_a_short_time(name, scheme):
    result = assert_near(MODELS[name], CALL, scheme, black(MODELS[name])[0], epsilon=0.1 if "wave" in name else 0.03)
    assert any("every level has nodes at t = " in note for note in result.manifest["cases"]["default"]["notes"])


@pytest.mark.parametrize("name", ["a payout during day 100", "a volatile day"])
def test_a_digital_is_smoothed_on_the_last_step_alone(name):
    assert_near(MODELS[name], CALL | {"name": "digital"}, "milstein", black(MODELS[name])[1], epsilon=5e-4)


@pytest.mark.parametrize("scheme", ["euler", "milstein"])
@pytest.mark.parametrize("opens", [0.25, 0.3], ids=["on a date", "between dates"])
def test_the_added_nodes_are_no_dates(scheme, opens):
    model = Seasonal(rate=0.03, opens=opens, closes=opens + DAY, payout=0.1)
    mean = sum(100 * math.exp(0.03 * date - 0.1 * (date > opens)) for date in (0.25, 0.5, 0.75, 1)) / 4
    assert_near(model, {"name": "asian", "strike": 0, "dates": 4}, scheme, math.exp(-0.03) * mean, epsilon=0.03)


def test_an_even_grid_takes_the_nodes_or_declines():
    on_grid = Seasonal(rate=0.03, opens=37 / 128, closes=38 / 128, payout=0.03)
    assert_near(on_grid, CALL, "weak_euler", black(on_grid)[0], epsilon=0.1)
    with pytest.raises(SamplingError, match=r"from t = 0\.2712 on: use euler"):
        run(MODELS["a payout during day 100"], CALL, "weak_euler", epsilon=0.1)


def test_coefficients_that_change_slowly_get_no_nodes():
    model = Seasonal(rate=0.03, opens=0.5, closes=2, payout=0.03, bump=0.5)
    assert not run(model, CALL, "euler", epsilon=0.5).manifest["cases"]["default"]["notes"]


def test_a_levy_driven_equation_gets_its_nodes_too():
    class OneDay(levyexp.LevySDE):
        name = "one_day"

        def start(self):
            return 1.0

        def driver(self):
            return {"name": "nig", "alpha": 15, "beta": -5, "delta": 0.5, "mean": 1}

        def coefficient(self, t, x):
            return 365.0 if 99 * DAY <= t < 100 * DAY else 0.0

    mean = type("Mean", (levyexp.Payoff,), {"name": "mean", "value": lambda self, path: path.terminal})
    assert_near(OneDay(), mean(), "auto", 2.0, epsilon=0.03)
