"""Users' equations and payoffs of which a part was once ignored in silence."""

import math
import re
from statistics import NormalDist

import numpy as np
import pytest

import levyexp
from levyexp import SamplingError
from tests.support import CALL, ERRORS, GBM, own_payoff, reference, run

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
    # The day's return is far from normal, which the cutoff of small jumps must allow for.
    day = {"name": "nig", "alpha": 15, "beta": -5, "delta": 0.5, "mean": 1}, CALL | {"name": "digital", "maturity": DAY}
    above = reference(day[0], day[1] | {"strike": math.exp(2 * DAY)}).value
    assert_near(OneDay(), CALL | {"name": "digital", "strike": 3}, "auto", above, epsilon=0.01)


def levy_sde(**methods):
    own = {
        "name": "reverting",
        "start": lambda self: 1.0,
        "driver": lambda self: {"name": "nig", "alpha": 15, "beta": -5, "delta": 0.5, "mean": 0},
        "coefficient": lambda self, t, x: 1.0,
    }
    return levyexp.LevySDE, own | methods


def sde(**methods):
    return levyexp.SDE, {"name": "still", "start": lambda self: 1.0, "drift": lambda self, t, x: 0.0} | methods


def process(**methods):
    own = {"name": "gamma", "exponent": lambda self, z: -np.log(1 - z / 9), "strip": lambda self: (-math.inf, 9)}
    return levyexp.LevyProcess, own | methods


def validated(base, members):
    model = type("Own", (base,), members | {"__module__": __name__})
    return levyexp.Experiment.from_dict({"model": model(), "payoff": CALL | {"strike": 1}, "epsilon": 1})


FOREIGN = {
    "drift(t, x)": levy_sde(drift=lambda self, t, x: -2 * x),
    "diffusion(t, x)": levy_sde(diffusion=lambda self, time, state: 0.2),
    "jumps()": levy_sde(jumps=lambda self: []),
    "coefficient(t, x)": sde(coefficient=lambda self, t, x: x),
    "driver()": sde(driver=lambda self: {"name": "gbm", "sigma": 0.2}),
    "exponent(z)": sde(exponent=lambda self, z: z**2),
    "jump(t, x)": process(jump=staticmethod(lambda t, x: x)),
    "start()": process(start=lambda self: 100),
}
HELPERS = {
    "another name": levy_sde(pull=lambda self, t, x: -2 * x),
    "other arguments": levy_sde(drift=lambda self: 0.1, jump=lambda self, size: size),
    "a property": levy_sde(drift=property(lambda self: 0.1)),
    "a parameter": levy_sde(drift=0.1, __annotations__={"drift": float}),
    "called by a method": sde(driver=lambda self: 2.0, start=lambda self: self.driver()),
    "called in a comprehension": sde(driver=lambda self: 2.0, start=lambda self: sum(self.driver() for _ in "ab")),
}


@pytest.mark.parametrize("method", FOREIGN)
def test_a_coefficient_of_another_base_class_is_refused(method):
    with pytest.raises(ValueError, match=re.escape(f"{method} would be ignored")):
        validated(*FOREIGN[method])


@pytest.mark.parametrize("kind", HELPERS)
def test_a_helper_stays_legal(kind):
    assert validated(*HELPERS[kind]).cases


@pytest.mark.parametrize(
    ("needs", "pays", "what"),
    [
        ({"extremum": "minimum", "barrier": 70, "dates": 12}, lambda path: path.survival, "minimum and barrier"),
        ({"average": "arithmetic"}, lambda path: path.average, "average"),
        ({}, lambda path: path.maximum, "maximum"),
    ],
    ids=["a barrier", "an average", "an extremum that is not declared"],
)
def test_a_payoff_that_watches_only_the_first_asset_says_so(needs, pays, what):
    model, words = GBM | {"sigma": [0.2, 0.4]}, f"for its {what} it watches only the first of the 2 assets"
    with pytest.warns(UserWarning, match=words):
        result = run(model, own_payoff(pays, all_components=True, **needs), "euler", epsilon=0.5)
    assert words in result.manifest["cases"]["default"]["understood"][1]
    alone = run(GBM, own_payoff(pays, **needs), "euler", epsilon=0.5).estimates.iloc[0]
    assert result.estimates["value"][0] == pytest.approx(
        alone["value"], abs=2 * ERRORS * alone["std_error"] + 0.03 * alone["value"]
    )


def test_a_payoff_of_the_final_prices_draws_no_such_warning():
    payoff = own_payoff(lambda path: path.components.min(axis=0), all_components=True)
    config = {"model": GBM | {"sigma": [0.2, 0.4]}, "payoff": payoff, "epsilon": 1}
    assert not levyexp.Experiment.from_dict(config).remarks
