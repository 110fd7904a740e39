"""Models: parameters, their valid ranges, the characteristic exponent and the jump laws."""

from levyexp.component import Registry
from levyexp.models.base import Model
from levyexp.models.beta_class import BetaClass
from levyexp.models.gbm import GBM
from levyexp.models.jump_diffusion import Kou, Merton
from levyexp.models.meixner import Meixner
from levyexp.models.nig import NIG
from levyexp.models.tempered_stable import CGMY, TemperedStable
from levyexp.models.variance_gamma import VarianceGamma

MODELS: Registry[Model] = Registry("model", Model)
MODELS.add(GBM, Merton, Kou, TemperedStable, CGMY, BetaClass, VarianceGamma, NIG, Meixner)
