import math

import levyexp


@levyexp.register
class TwoFactor(levyexp.SDE):
    """A price that reverts to a moving level. Both diffuse, and there are two sources of jumps."""

    name = "two_factor"
    speed: float = 2.0

    def start(self):
        return 1.0, 1.5

    def drift(self, t, x):
        return self.speed * (x[1] - x[0]), 0

    def diffusion(self, t, x):
        return (0.2 * x[0], 0.1 * math.cos(t)), (0, 0.3 * x[1])

    def jumps(self):
        # The first has E[V] = 1, and so leaves the means alone. The second adds 0.1 to the level twice a year.
        return levyexp.LogNormalJumps(rate=1, mean=-0.02, std=0.2), levyexp.NormalJumps(rate=2, mean=0.1, std=0)

    def jump(self, t, x):
        return (x[0], 0), (0, 1)
