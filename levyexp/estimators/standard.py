"""Multilevel and plain Monte Carlo."""

from typing import ClassVar

from levyexp.estimators.adaptive import Driver
from levyexp.estimators.base import Estimate, Estimator, Ladder, Sampling
from levyexp.estimators.ledger import Ledger


class Adaptive(Estimator):
    multilevel: ClassVar[bool]

    def estimate(self, ladder: Ladder, epsilon: float) -> Sampling[Estimate]:
        return Driver(Ledger(ladder), epsilon, self.multilevel).run()


class Multilevel(Adaptive):
    """Multilevel Monte Carlo. It chooses its coarsest level, its finest level and the samples of each."""

    name = "mlmc"
    multilevel = True


class Plain(Adaptive):
    """Plain Monte Carlo, on the one level that a pilot finds fine enough."""

    name = "mc"
    multilevel = False
