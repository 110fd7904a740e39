"""Work that once grew far beyond the size of its config, or beyond `max_seconds`. It is counted here, and not timed."""

import pytest

import levyexp
from levyexp import Experiment, InputError
from levyexp.config import sweep
from levyexp.execution.batch import Batch
from levyexp.payoffs import dates
from tests.support import CALL, GBM, run

WIDE = {"from": 80, "to": 120, "points": 19_000}
CASES = {f"case {number}": {} for number in range(1000)}


def counted(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(1) or function(*arguments))
    return calls


@pytest.mark.parametrize(
    "keys",
    [
        {"sweep": {"payoff.strike": WIDE}, "cases": CASES},
        {"sweep": {"payoff.strike": list(range(19_000))}, "cases": CASES},
        {"sweep": dict.fromkeys(["payoff.strike", "payoff.maturity", "model.spot", "model.sigma"], WIDE)},
    ],
    ids=["a range in many cases", "a list in many cases", "several ranges"],
)
def test_too_many_points_are_refused_before_they_are_written_out(keys, monkeypatch):
    ranges, axes = counted(monkeypatch, sweep.Range, "values"), counted(monkeypatch, sweep, "_axis")
    with pytest.raises(InputError, match="over the limit of 20,000"):
        Experiment.from_dict({"model": GBM, "payoff": CALL, "epsilon": 1} | keys)
    assert not ranges
    assert len(axes) <= 4


@pytest.mark.parametrize(
    "keys",
    [
        {"sweep": {"payoff.strike": WIDE | {"points": 50}}},
        {"sweep": {"payoff.maturity": {"from": 1, "to": 2, "points": 50}}, "greeks": "delta"},
        {"cases": {f"at {strike}": {"payoff": {"strike": strike}} for strike in range(80, 130)}},
    ],
    ids=["strikes", "maturities with a Greek", "cases"],
)
@pytest.mark.parametrize("payoff", ["asian", "lookback"])
def test_listed_dates_are_read_once_for_all_points(payoff, keys, monkeypatch):
    read, times = counted(monkeypatch, dates, "_parse_time"), [(k / 2001) ** 2 for k in range(1, 2001)]
    payoff = {"name": payoff, "strike": 101, "dates": times}
    assert len(Experiment.from_dict({"model": GBM, "payoff": payoff, "epsilon": 1} | keys).points) == 50
    assert len(read) <= len(times)


FAR_STRIKES = {"relative_epsilon": 1e-3, "sweep": {"payoff.strike": list(range(200, 400, 20))}}
FAR_MODELS = {"relative_epsilon": 1e-3, "sweep": {"model.sigma": [0.1 + k / 100 for k in range(10)]}}


@pytest.fixture
def reported_seconds(monkeypatch):
    """Every batch claims to have taken 10 s, so the clock's real seconds count for nothing."""
    claims, sample = [], Batch.run
    monkeypatch.setattr(Batch, "run", lambda batch, job: claims.append(10) or sample(batch, job)._replace(seconds=10))
    return claims


@pytest.mark.parametrize("keys", [FAR_STRIKES, FAR_MODELS], ids=["one pilot", "a pilot for each point"])
def test_pilots_count_towards_max_seconds(keys, reported_seconds):
    result = run(GBM, CALL | {"strike": 300}, "sb", **keys, max_seconds=1, workers=1)
    assert len(reported_seconds) <= 4 * 10  # for each point, only the first round of the pilot's first two attempts
    assert not result.estimates["converged"].any()
    assert result.estimates["warnings"].str.contains("stopped at max_seconds").all()


def test_a_pilot_that_was_cut_short_is_not_kept_for_a_run_with_more_time(tmp_path):
    config = {"model": GBM, "payoff": CALL | {"strike": 200}, "relative_epsilon": 0.05, "estimators": "mlmc"}
    assert not levyexp.run(config | {"max_seconds": 1e-9}, out=tmp_path).converged
    assert levyexp.run(config | {"max_seconds": 1e3}, out=tmp_path).converged
