import math

import numpy as np
import pytest

from levyexp.payoffs import PAYOFFS
from levyexp.payoffs.summary import PathSummary

PRICES = {"terminal": [110.0, 90.0], "maximum": [125.0, 105.0], "minimum": [95.0, 80.0]}
UP, DOWN = {"barrier": 120, "direction": "up"}, {"barrier": 85, "direction": "down"}


@pytest.mark.parametrize("in_logs", [False, True])
@pytest.mark.parametrize(
    ("name", "parameters", "expected"),
    [
        ("european", {"strike": 100}, [10, 0]),
        ("european", {"strike": 100, "type": "put"}, [0, 10]),
        ("digital", {"strike": 100, "cash": 3}, [3, 0]),
        ("digital", {"strike": 100, "type": "put"}, [0, 1]),
        ("barrier", {"strike": 85, "knock": "out", **UP}, [0, 5]),
        ("barrier", {"strike": 85, "knock": "in", **UP}, [25, 0]),
        ("barrier", {"strike": 86, "knock": "out", **DOWN}, [24, 0]),
        ("barrier", {"strike": 86, "knock": "in", **DOWN}, [0, 4]),
        ("barrier", {"type": "put", "strike": 115, "knock": "out", **UP}, [0, 25]),
        ("barrier", {"type": "put", "strike": 115, "knock": "in", **UP}, [5, 0]),
        ("barrier", {"type": "put", "strike": 115, "knock": "out", **DOWN}, [5, 0]),
        ("barrier", {"type": "put", "strike": 115, "knock": "in", **DOWN}, [0, 25]),
        ("one_touch", UP, [1, 0]),
        ("one_touch", DOWN, [0, 1]),
        ("lookback", {}, [15, 10]),
        ("lookback", {"type": "put"}, [15, 15]),
        ("lookback", {"strike": 110}, [15, 0]),
        ("lookback", {"strike": 90, "type": "put"}, [0, 10]),
        ("ulcer", {}, [0.12**2, (1 / 7) ** 2]),
        ("ulcer", {"peak_before": 0.25, "maturity": 2}, [0.12**2, 0]),
        ("log_return", {}, [math.log(1.1), math.log(0.9)]),
        ("log_maximum", {}, [math.log(1.25), math.log(1.05)]),
        ("log_lookback", {"strike": 1.03}, [0, math.log(105) - 1.03 * math.log(90)]),
    ],
)
def test_pays_what_its_definition_says(name, parameters, expected, in_logs):
    payoff = PAYOFFS.build({"name": name, **parameters})
    given = {key: np.array(PRICES[key]) for key in ("terminal", payoff.needs().extremum) if key}
    if in_logs:
        given = {f"log_{key}": np.log(prices / 100) for key, prices in given.items()}
    path = PathSummary(100, payoff.needs(), extremum_time=np.array([0.4, 0.6]), **given)
    np.testing.assert_allclose(payoff.value(path), expected, atol=1e-12)


def test_reading_what_was_not_asked_for_names_the_fix():
    path = PathSummary(100, PAYOFFS.build("log_return").needs(), terminal=np.ones(2))
    with pytest.raises(AttributeError, match="ask for it in the payoff's needs"):
        _ = path.maximum
