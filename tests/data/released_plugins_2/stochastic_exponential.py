import levyexp


@levyexp.register
class StochasticExponential(levyexp.LevySDE):
    """dX = X dZ, for a CGMY process Z."""

    name = "stochastic_exponential"
    growth: float = 0.1

    def start(self):
        return 1.0

    def driver(self):
        return {"name": "cgmy", "C": 0.1, "G": 8, "M": 12, "Y": 1.2, "mean": self.growth}

    def coefficient(self, t, x):
        return x
