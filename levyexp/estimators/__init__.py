"""Estimators: moments, rates and sample allocation. They know no scheme, and only ask for more samples of a level."""

from levyexp.component import Registry
from levyexp.estimators.base import Estimator
from levyexp.estimators.controls import Controlled, MultilevelControlled
from levyexp.estimators.mlmc import Antithetic, Multilevel, Plain
from levyexp.estimators.mlqmc import MultilevelQuasi
from levyexp.estimators.unbiased import Unbiased

ESTIMATORS: Registry[Estimator] = Registry("estimator", Estimator)
ESTIMATORS.add(Multilevel, Plain, Antithetic, Controlled, MultilevelControlled, Unbiased, MultilevelQuasi)
