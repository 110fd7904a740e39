"""What every scheme owes to every model and payoff that it accepts."""

import math

import numpy as np
import pytest

from levyexp.component import Feature
from levyexp.config.catalogue import examples
from levyexp.models import MODELS
from levyexp.payoffs import PAYOFFS
from levyexp.references.methods import true_value
from levyexp.schemes import SCHEMES, Auto
from levyexp.schemes.choice import refusal_of
from levyexp.schemes.problem import Problem
from tests.support import ERRORS, estimate, priced, quasi_source, source

BUILT_IN = {
    registry.kind: [item for item in examples(registry) if type(item).__module__.startswith("levyexp")]
    for registry in (SCHEMES, MODELS, PAYOFFS)
}


def suited(model, payoff):
    """Ruin needs a drift that is given."""
    return MODELS.build(model.describe() | {"mean": 0.05}) if payoff.name == "ruin" else model


COMBINATIONS = [
    pytest.param(scheme, suited(model, payoff), payoff, id=f"{scheme.name}-{model.name}-{payoff.name}")
    for scheme in BUILT_IN["scheme"]
    for model in BUILT_IN["model"]
    for payoff in BUILT_IN["payoff"]
    if not isinstance(scheme, Auto) and refusal_of(scheme, Problem(model, payoff), {}) is None
]
pytestmark = [pytest.mark.parametrize(("scheme", "model", "payoff"), COMBINATIONS), pytest.mark.long(one_in=3)]


def test_the_coarse_payoff_has_the_law_of_the_fine_payoff_one_level_down(scheme, model, payoff):
    sampler = scheme.sampler(Problem(model, payoff), 1e-2)
    # A probability conditioned on the path is conditioned on more at the coarse path's midpoint: only its mean agrees.
    is_conditional = scheme.name == "milstein" and (payoff.needs().barriers or payoff.needs().threshold)
    depths = [(1, False), (2, False), *[(2, True)] * (Feature.SOBOL in scheme.features(Problem(model, payoff)))]
    for depth, is_quasi in depths:
        level = sampler.info.first_level + depth
        coarse = priced(sampler, level, 102_400, quasi_source(0, 102_400) if is_quasi else source(1), True).coarse
        fine = priced(sampler, level - 1, 102_400, source(2), False).fine
        waves = [np.cos(values / (fine.std() or 1)) for values in (coarse, fine)]
        for first, second in [(coarse, fine), waves][: 1 if is_conditional else 2]:
            assert abs(first.mean() - second.mean()) <= 5 * math.sqrt((first.var() + second.var()) / len(fine)) + 1e-9


def test_the_level_variance_falls_at_least_at_the_stated_rate(scheme, model, payoff):
    sampler = scheme.sampler(Problem(model, payoff), 1e-3)
    depths = (4, 10) if sampler.info.last_level > 50 else (6, 9) if getattr(sampler, "reads_nodes", False) else (4, 7)
    levels = [sampler.info.first_level + depth for depth in depths]
    first, last = (np.subtract(*priced(sampler, level, 40_000, source(), True)[:2]) for level in levels)
    if sampler.info.exact_level is not None and sampler.info.exact_level < levels[0]:
        assert first.var() == last.var() == 0
    else:
        error = np.std((last - last.mean()) ** 2) / math.sqrt(len(last))
        assert last.var() - 2 * error <= first.var() * 2 ** (
            -0.7 * sampler.info.rates.variance * (levels[1] - levels[0])
        )


def test_one_seed_gives_one_result(scheme, model, payoff):
    sampler = scheme.sampler(Problem(model, payoff), 1e-2)
    first, again, other = (priced(sampler, sampler.info.first_level + 3, 700, source(seed), True) for seed in (0, 0, 1))
    assert first.fine.shape == first.coarse.shape == (700,)
    assert (first.fine == again.fine).all()
    assert (first.coarse == again.coarse).all()
    assert (first.fine != other.fine).any()


def test_the_estimate_meets_the_reference(scheme, model, payoff):
    """To a few percent, which finds a dropped part of a model. Each scheme's own tests hold it to finer values."""
    if payoff.name == "double_barrier" and model.name != "gbm":  # it has none, but on dates the error is of order √h
        fewer, more = (true_value(model, payoff.model_copy(update={"dates": n})).value for n in (64, 256))
        value, error = 2 * more - fewer, abs(more - fewer) / 4
    else:
        value, error = true_value(model, payoff)
    accuracy = 0.02 if getattr(scheme.sampler(Problem(model, payoff), 1), "reads_nodes", False) else 0.005
    row = estimate(model, payoff, scheme, accuracy * max(abs(value), 0.04), workers=1)
    assert row["converged"], row["warnings"]
    assert abs(row["value"] - value) <= ERRORS * row["std_error"] + row["bias"] + error
