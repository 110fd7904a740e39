"""Several outputs from one draw."""

import numpy as np
import pytest

from levyexp.engine.pricing import Pricer
from levyexp.engine.reduce import reduce_chunk
from levyexp.estimators.base import Request
from levyexp.payoffs import PAYOFFS
from tests.support import CALL, TEMPERED, sampler, source

STRIKES = [90, 100, 110]
LOOKBACKS = [{"name": "lookback", "strike": strike} for strike in STRIKES]


@pytest.mark.parametrize(
    "request_",
    [
        Request(3, 1000, True),
        Request(3, 1000, True, antithetic=True),
        Request(3, 1000, True, fit=True, fine_controls=(0.5,), diff_controls=(0.1,)),
        Request(3, 1000, False, level_weights=(1, 2, 4)),
    ],
)
def test_each_output_has_the_moments_that_it_has_alone(request_):
    def moments(first, *others):
        pricer = Pricer(sampler(TEMPERED, first, "tsb"), list(map(PAYOFFS.build, others)))
        sources = [source(), source(mirror=True)] if request_.antithetic else [source()]
        return reduce_chunk(pricer, request_, 1000, sources)

    assert moments(*LOOKBACKS) == [moments(payoff)[0] for payoff in LOOKBACKS]


def test_a_strip_of_calls_is_convex_on_every_path():
    first, *others = (CALL | {"strike": strike} for strike in STRIKES)
    outputs = Pricer(sampler(TEMPERED, first, "tsb"), list(map(PAYOFFS.build, others))).sample(0, 1000, source(), False)
    butterflies = np.diff([output.fine for output in outputs], 2, axis=0)
    assert butterflies.min() > -1e-12
    assert butterflies.max() > 1


@pytest.mark.parametrize("other", [LOOKBACKS[0], CALL | {"maturity": 2}])
def test_a_payoff_that_needs_other_paths_is_refused(other):
    with pytest.raises(ValueError, match="same maturity and the same needs"):
        Pricer(sampler(TEMPERED, CALL, "tsb"), [PAYOFFS.build(other)])
