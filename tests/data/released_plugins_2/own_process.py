import numpy as np

import levyexp


@levyexp.register
class NormalTemperedStable(levyexp.LevyProcess):
    """A Brownian motion on a tempered stable clock. With `power` 1/2 it is the normal inverse Gaussian process."""

    name = "normal_tempered_stable"
    alpha: float = 15.0
    beta: float = -5.0
    delta: float = 0.5
    power: float = 0.5

    def exponent(self, z):
        at_zero = (self.alpha**2 - self.beta**2) ** self.power
        return self.delta * (at_zero - np.power(self.alpha**2 - (self.beta + z) ** 2, self.power))

    def strip(self):
        return -self.alpha - self.beta, self.alpha - self.beta
