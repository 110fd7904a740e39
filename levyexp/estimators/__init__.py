"""Estimators: moments, rates and sample allocation. They know no scheme, and only ask for more samples of a level."""

from levyexp.component import Registry
from levyexp.estimators.base import Estimator
from levyexp.estimators.standard import Antithetic, Controlled, Multilevel, Plain

ESTIMATORS: Registry[Estimator] = Registry("estimator", Estimator)
ESTIMATORS.add(Multilevel, Plain, Antithetic, Controlled)
