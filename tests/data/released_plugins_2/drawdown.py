import numpy as np

import levyexp


@levyexp.register
class DrawdownCall(levyexp.Payoff):
    """Pays what the final fall from the peak exceeds the strike by."""

    name = "drawdown_call"
    strike: float = 0.0

    def needs(self):
        return levyexp.Needs(extremum="maximum")

    def value(self, path):
        return np.maximum(path.maximum - path.terminal - self.strike, 0)
