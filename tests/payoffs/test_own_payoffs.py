"""Users' payoffs that read more than they declare, or grow faster than the model allows."""

import numpy as np
import pytest

import levyexp
from levyexp.payoffs.probing import bounds_of, observed_by
from levyexp.payoffs.shape import Growth
from tests.support import GBM, KOU, assert_right, estimate, own_payoff

LOOKBACK_PUT, LOOKBACK_CALL, UP_AND_OUT = 14.290568, 17.216802, 1.176065


@pytest.mark.parametrize("scheme", ["auto", "sb", "sbg", "milstein", "wiener_hopf"])
def test_an_extremum_that_was_not_declared_is_computed(scheme):
    assert_right(GBM, own_payoff(lambda path: path.maximum - path.terminal), scheme, LOOKBACK_PUT, accuracy=2e-3)
    assert_right(GBM, own_payoff(lambda path: path.terminal - path.minimum), scheme, LOOKBACK_CALL, accuracy=2e-3)


@pytest.mark.parametrize("scheme", ["sb", "sbg"])
@pytest.mark.parametrize("needs", [{}, {"extremum": "maximum"}, {"extremum_time": True}])
def test_so_is_its_time(scheme, needs):
    """By the arcsine law."""
    model = GBM | {"rate": 0, "drift": 0}
    assert_right(model, own_payoff(lambda path: path.extremum_time**2, **needs), scheme, 3 / 8, accuracy=2e-3)


@pytest.mark.parametrize(
    ("value", "needs", "expected"),
    [
        (lambda path: path.terminal * path.above_threshold, {"threshold": 100}, 63.683065),
        (lambda path: 1.0 * (path.above_threshold > 0.9), {"threshold": 100}, 0.5323248),
        (
            lambda path: np.where(path.survival > 0, np.maximum(path.terminal - 100, 0), 0),
            {"extremum": "maximum", "barrier": 120},
            UP_AND_OUT,
        ),
        (
            lambda path: np.maximum(path.terminal - 100, 0) * (path.maximum < 120),
            {"extremum": "maximum", "barrier": 120},
            UP_AND_OUT,
        ),
    ],
)
def test_milstein_gives_a_probability_only_where_that_keeps_the_mean(value, needs, expected):
    assert_right(GBM, own_payoff(value, **needs), "milstein", expected, accuracy=4e-3)


@pytest.mark.parametrize(
    ("value", "needs", "scheme", "message"),
    [
        (lambda path: path.maximum - path.minimum, {}, "sb", "no scheme gives both extrema"),
        (lambda path: path.average, {}, "auto", "has no 'average': ask for it"),
        (lambda path: path.maximum, {}, "weak_euler", "gives no extremum"),
        (lambda path: path.survival, {"barrier": 120}, "sb", "add extremum="),
        (lambda path: path.maximum if len(path.terminal) > 200 else path.terminal, {}, "sb", "has no 'maximum'"),
    ],
)
def test_what_cannot_be_given_is_a_message(value, needs, scheme, message):
    with pytest.raises(levyexp.LevyexpError, match=message):
        estimate(GBM, own_payoff(value, **needs), scheme, 1)


@pytest.mark.parametrize("needs", [{"extremum": "max"}, {"average": "Arithmetic"}, {"barrier": "120"}])
def test_a_mistaken_need_is_refused_where_it_is_written(needs):
    with pytest.raises(levyexp.InputError, match=rf"test_own_payoffs.py:\d+: Needs\({next(iter(needs))}="):
        levyexp.Needs(**needs)
    with pytest.raises(levyexp.InputError, match=r"support.py:\d+: Needs"):
        estimate(GBM, own_payoff(lambda path: path.terminal, **needs), "auto", 1)


@pytest.mark.parametrize(
    ("value", "up", "down"),
    [
        (lambda path: np.maximum(path.terminal - 5e4, 0), (1, 0), (0, 0)),
        (lambda path: (path.terminal / 100) ** 2.5 + 100 / path.terminal, (2.5, 0), (1, 0)),
        (lambda path: path.log_terminal**2, (0, 2), (0, 2)),
        (lambda path: path.maximum - path.terminal, (1, 0), (0, 0)),
        (
            lambda path: np.maximum(1.1 * path.terminal - 99, 0) - 1.1 * np.maximum(path.terminal - 120, 0),
            (0, 0),
            (0, 0),
        ),
    ],
)
def test_growth_is_found_by_trying_far_prices(value, up, down):
    payoff = own_payoff(value)
    found = [bounds_of(payoff, observed_by(payoff), [100.0]).growth(side) for side in ("up", "down")]
    assert found == [Growth(*up), Growth(*down)]


def test_a_payoff_with_no_mean_is_refused_and_one_with_no_variance_has_no_interval():
    with pytest.raises(levyexp.InputError, match="infinite mean"):
        estimate(KOU | {"eta_up": 2.5}, own_payoff(lambda path: path.terminal**3), "sb", 1)
    row = estimate(KOU | {"eta_up": 1.5}, own_payoff(lambda path: path.terminal), "sb", 10)
    assert (row["converged"], row["std_error"]) == (False, np.inf)
