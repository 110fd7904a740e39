import math

import levyexp


@levyexp.register
class Heston(levyexp.SDE):
    """dS = rate·S dt + √v·S dW and dv = kappa·(theta − v) dt + xi·√v dB, where W and B have the correlation rho."""

    name = "heston"
    spot: float = 100.0
    v0: float = 0.0175
    kappa: float = 1.5768
    theta: float = 0.0398
    xi: float = 0.5751
    rho: float = -0.5711

    def start(self):
        return self.spot, self.v0

    # An Euler step can take v below 0. Full truncation leaves it there, and reads it as 0 in both coefficients.

    def drift(self, t, x):
        return self.rate * x[0], self.kappa * (self.theta - max(x[1], 0))

    def diffusion(self, t, x):
        volatility = math.sqrt(max(x[1], 0))
        of_variance = self.xi * volatility
        return (volatility * x[0], 0), (self.rho * of_variance, math.sqrt(1 - self.rho**2) * of_variance)
