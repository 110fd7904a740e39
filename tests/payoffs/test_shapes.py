"""What each built-in payoff declares, against what trying it shows."""

import numpy as np
import pytest

from levyexp.config.catalogue import examples
from levyexp.payoffs import PAYOFFS
from levyexp.payoffs.bounds import DeclaredBounds
from levyexp.payoffs.probing import ProbedBounds, observed_by

SPOT = 1.1
PRICES = SPOT * np.geomspace(1e-3, 1e3, 400)
OPTIONS = [
    {"name": "barrier", "direction": direction, "barrier": barrier, "knock": knock, "strike": strike}
    for direction, barrier in (("up", 1.4), ("down", 0.8))
    for knock in ("in", "out")
    for strike in (0.7, 1.2)
]
OPTIONS += [{"name": name, "strike": 1.3} for name in ("european", "digital", "asian", "lookback")]
OPTIONS += [{"name": "lookback"}, {"name": "asian", "strike": 1, "average": "geometric"}]
VARIANTS = [option | {"type": kind} for option in OPTIONS for kind in ("call", "put")]
VARIANTS += [{"name": "log_lookback", "strike": strike} for strike in (-1, 0.5, 2)]
VARIANTS += [{"name": "one_touch", "direction": "down", "barrier": 0.9}, {"name": "ulcer", "peak_before": 0.5}]
VARIANTS += [option | {"rebate": 0.3, "type": "put", "dates": 4} for option in OPTIONS[:8]]
VARIANTS += [OPTIONS[0] | {"knock": "out", "dates": 4}, {"name": "lookback", "strike": 1, "extremum_so_far": 1.3}]
VARIANTS += [{"name": "double_barrier", "strike": 1, "lower": 0.8, "upper": 1.4, "knock": "in"}]
VARIANTS += [{"name": name, "direction": "down", "barrier": 0.9, "cash": 5} for name in ("one_touch", "no_touch")]
BUILT_IN = [payoff for payoff in examples(PAYOFFS) if type(payoff).__module__.startswith("levyexp.")]
pytestmark = pytest.mark.parametrize("payoff", [*BUILT_IN, *map(PAYOFFS.build, VARIANTS)], ids=lambda p: p.name)


def shapes(payoff):
    spot = 1.0 if payoff.name == "log_lookback" else SPOT  # any other spot moves its kink a little
    return spot, *(kind(payoff, observed_by(payoff), [spot]) for kind in (DeclaredBounds, ProbedBounds))


def test_the_declared_outline_is_what_a_path_that_moves_straight_pays(payoff):
    spot, *both = shapes(payoff)
    declared, tried = (shape.outlines(spot, PRICES, 1)[0] for shape in both)
    np.testing.assert_allclose(declared - declared[200], tried - tried[200], atol=1e-9)


def test_the_declared_growth_and_discontinuity(payoff):
    _, declared, tried = shapes(payoff)
    assert declared.is_discontinuous == (tried.is_discontinuous or payoff.name == "ruin")  # which names no barrier
    for side in ("up", "down"):
        assert declared.growth(side) == pytest.approx(tried.growth(side), abs=0.15)
