"""A scheme refuses whatever it has not declared."""

import numpy as np
import pytest

import levyexp
from levyexp.config.catalogue import examples
from levyexp.models import MODELS
from levyexp.models.base import LevyModel
from levyexp.models.measures import JumpMeasure
from levyexp.models.tails import Tail
from levyexp.references.methods import true_value
from levyexp.schemes import SCHEMES
from levyexp.schemes.choice import refusal_of
from levyexp.schemes.problem import Problem
from levyexp.schemes.scheme import Method
from tests.support import CALL, DIRECT, MERTON, TABLE, assert_right, estimate, own_payoff, problem, sampler

METHODS = [scheme() for scheme in SCHEMES if issubclass(scheme, Method)]


class UnitJumps(JumpMeasure):
    """Jumps of −1 once a year, known only through the cumulant."""

    is_empty, index, large_jump_mean, small_jump_mean = False, 0.0, -1.0, 0.0

    def cumulant(self, z):
        return np.expm1(-z)

    def tail(self, side):
        return Tail()


@pytest.mark.parametrize("base", [LevyModel, MODELS.find("gbm")])
@pytest.mark.parametrize("scheme", ["auto", *(method.name for method in METHODS)])
def test_jumps_that_are_known_only_by_their_cumulant_are_tabulated_or_refused_and_never_dropped(base, scheme):
    class Unknown(base):
        name = "unknown"

        def jump_measure(self):
            return UnitJumps()

    model = Unknown(spot=100, rate=0.05, sigma=0.2)
    if scheme in ("auto", "sb", "walk"):
        twin = problem(MERTON | {"jump_rate": 1, "jump_mean": -1, "jump_std": 0}, CALL)
        assert_right(model, CALL, scheme, true_value(twin.model, twin.payoff).value)
    else:
        with pytest.raises(levyexp.InputError, match=r"cannot draw the jumps of unknown|needs a jump diffusion"):
            estimate(model, CALL, scheme, 1)


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_a_new_need_is_refused_by_every_scheme_without_an_edit(method):
    plain = own_payoff(lambda path: path.terminal)
    model = next(model for model in examples(MODELS) if not refusal_of(method, Problem(model, plain), {}))
    wider = Problem(model, plain)
    wider.observed.asked.append("exercise")
    assert refusal_of(method, wider, {}) == "gives no exercise"


class Bare(Method):
    """A scheme that declares as little as it can, and has an option with no default."""

    name, reads, serves = "bare", "levy", "a jump diffusion"
    steps: int

    def sampler(self, problem, epsilon):
        return SCHEMES.find("sbg")().sampler(problem, epsilon)


@pytest.mark.parametrize("keys", [{"estimators": "mc_antithetic"}, {"greeks": "delta"}], ids=["antithetic", "greeks"])
def test_a_feature_that_is_not_declared_is_refused(keys):
    with pytest.raises(levyexp.InputError, match="bare offers no"):
        estimate(MERTON, CALL, Bare(steps=1), 1, **keys)


@pytest.mark.parametrize(
    ("scheme", "change", "moves"),
    [
        (TABLE, {"jump_rate": 2.1}, True),
        (DIRECT, {"sigma": 0.21}, True),
        (DIRECT, {"jump_rate": 2.1}, False),
        ("sbg", {"sigma": 0}, False),
        ("milstein", {"sigma": 0.21}, True),
        ("milstein", {"jump_std": 0.21}, False),
        ({"name": "wiener_hopf", "horizon": "first_arrival"}, {}, False),
    ],
    ids=["table", "direct, sigma", "direct, rate", "no normals", "steps, sigma", "steps, sizes", "undeclared"],
)
def test_paths_move_together_only_where_their_sampler_says_so(scheme, change, moves):
    first, nearby = (sampler(model, CALL, scheme, 0.1) for model in (MERTON, MERTON | change))
    assert first.moves_with(nearby) == moves
    assert not first.moves_with(sampler(MERTON, CALL, "euler"))


@pytest.mark.parametrize("module", [__name__, "levyexp.schemes.bare"], ids=["a user's", "a built-in one"])
def test_registering_a_scheme_changes_no_other_config(module, monkeypatch):
    before = estimate(MERTON, CALL, "auto", 0.1)
    monkeypatch.setattr(Bare, "__module__", module)
    monkeypatch.setattr(SCHEMES, "_classes", dict(SCHEMES._classes))
    monkeypatch.setattr(SCHEMES, "built_in", dict(SCHEMES.built_in))
    levyexp.register(Bare)
    after = estimate(MERTON, CALL, "auto", 0.1)
    assert (after["scheme"], after["value"]) == (before["scheme"], before["value"])
    with pytest.raises(levyexp.InputError, match="steps: is missing"):
        estimate(MERTON, CALL, "bare", 0.1)
