"""True values on dates, and with rebates, two barriers or a past."""

import math

import pytest

from levyexp.references import methods
from levyexp.references.base import NoReferenceError
from tests.support import CALL, CGMY, CONTRACTS, DOWN_AND_OUT, GBM, KOU, MERTON, TEMPERED, reference

GAMMA, NIG = (CONTRACTS[f"{name}_monthly_rebate"][0] for name in ("variance_gamma", "nig"))
ASIAN, LOOKBACK = CALL | {"name": "asian"}, {"name": "lookback", "type": "put"}
TOUCH = {"name": "one_touch", "direction": "up", "barrier": 115, "paid_at": "hit"}
DOUBLE = CALL | {"name": "double_barrier", "knock": "out", "lower": 80, "upper": 130}


def assert_agree(first, second, accuracy=1e-5):
    assert max(first.error, second.error) <= accuracy * first.value
    assert abs(first.value - second.value) <= first.error + second.error + 1e-12


@pytest.mark.parametrize("name", sorted(CONTRACTS.keys() - {"kou_double_out_call"}))
def test_known_values(name):
    model, payoff, expected = CONTRACTS[name]
    value, error = reference(model, payoff)
    assert error <= 1e-5 * value
    assert abs(value - expected) <= error + 1e-6 * expected


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize(
    "model",
    [GAMMA, GAMMA | {"theta": 0.3, "nu": 0.9, "rate": -0.03}, NIG, KOU | {"sigma": 0, "jump_rate": 9}],
    ids=["rising gamma", "falling gamma", "nig", "atom"],
)
@pytest.mark.parametrize(
    "payoff",
    [
        DOWN_AND_OUT | {"type": "put", "strike": 130},
        DOWN_AND_OUT | {"direction": "up", "barrier": 140},
        TOUCH,
        LOOKBACK,
    ],
    ids=lambda payoff: payoff["name"],
)
def test_the_factors_and_the_lattice_agree(model, payoff, monkeypatch):
    """With these laws the drift outlasts the jumps, on one side or the other."""
    found = []
    for fewest in (40, math.inf):
        monkeypatch.setattr(methods, "FEWEST_DATES", fewest)
        methods.under_levy.cache_clear()
        found.append(reference(model, payoff | {"dates": 41}))
    methods.under_levy.cache_clear()
    assert_agree(*found, accuracy=1e-3)


@pytest.mark.parametrize("average", ["arithmetic", "geometric"])
@pytest.mark.parametrize("model", [MERTON, GAMMA], ids=["merton", "gamma"])
def test_an_asian_on_one_date_is_a_european(model, average):
    asian, european = ASIAN | {"average": average}, reference(model, CALL)
    assert_agree(reference(model, asian | {"dates": 1}), european)
    paid_later = reference(model, asian | {"dates": [1], "maturity": 3})
    assert_agree(paid_later.times(math.exp(2 * model["rate"])), european)


def test_time_0_counts_in_an_average_only_if_it_is_listed():
    assert_agree(reference(KOU, ASIAN | {"dates": [0, 1]}), reference(KOU, CALL).times(0.5))
    assert_agree(reference(KOU, ASIAN | {"dates": [0, 1], "strike": "floating"}), reference(KOU, CALL).times(0.5))


@pytest.mark.parametrize(
    ("payoff", "order"),
    [
        (DOWN_AND_OUT | {"rebate": 3}, 0.5),
        (LOOKBACK, 0.5),
        (TOUCH, 0.5),
        (ASIAN, 1),
        (ASIAN | {"average": "geometric", "strike": "floating"}, 1),
    ],
    ids=lambda each: str(each)[:20],
)
def test_many_dates_approach_the_continuous_value_at_their_rate(payoff, order):
    continuous, fewer, more = (reference(MERTON, payoff | {"dates": n}).value for n in (None, 1000, 100_000))
    assert (more - continuous) / (fewer - continuous) == pytest.approx(0.01**order, rel=0.05)


def test_a_double_barrier_with_one_far_away_is_a_single_one():
    for model, dates in ((GBM, None), (NIG, 12), (NIG, [0.2, 0.7])):
        double = reference(model, DOUBLE | {"lower": 85, "upper": 1e7, "dates": dates})
        assert_agree(double, reference(model, DOWN_AND_OUT | {"dates": dates}))


def test_a_floating_lookback_whose_maturity_is_not_watched_pays_no_less_than_0():
    """On one date so early, it is a put that is struck at the spot."""
    early = reference(GBM, LOOKBACK | {"dates": [1e-9]})
    assert early.value == pytest.approx(reference(GBM, CALL | {"type": "put"}).value, rel=1e-4)


def test_an_untempered_tail_that_the_lattice_cuts_short_counts_as_error(monkeypatch):
    model, payoff = TEMPERED | {"lambda_minus": 0, "alpha": 1.6}, TOUCH | {"dates": 40}
    by_factors = reference(model, payoff)
    monkeypatch.setattr(methods, "FEWEST_DATES", math.inf)
    methods.under_levy.cache_clear()
    assert_agree(by_factors, reference(model, payoff), accuracy=1e-3)
    methods.under_levy.cache_clear()


@pytest.mark.parametrize("name", ["ruin_capital_0", "ruin_capital_1"])
@pytest.mark.parametrize("unit", [1e-3, 1e9])
def test_ruin_is_the_same_in_any_unit_of_money(name, unit):
    model, payoff, expected = CONTRACTS[name]
    scaled = model | {"eta_down": model["eta_down"] / unit, "linear_drift": model["linear_drift"] * unit}
    value, error = reference(scaled, payoff | {"capital": payoff["capital"] * unit})
    assert abs(value - expected) <= error + 1e-7 < 1e-5 * expected


@pytest.mark.parametrize(
    ("model", "payoff", "reason"),
    [
        (KOU, DOUBLE, "no method for a double barrier under jumps"),
        (CGMY | {"Y": 0.5}, DOUBLE | {"dates": 100_000}, "too many dates|did not converge"),
    ],
)
def test_where_there_is_none_it_says_why(model, payoff, reason):
    with pytest.raises(NoReferenceError, match=reason):
        reference(model, payoff)
