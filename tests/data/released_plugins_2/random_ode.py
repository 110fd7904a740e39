import levyexp


@levyexp.register
class RandomDecay(levyexp.LevelSampler):
    """Euler's method for y' = −k·y on [0, 1], with y(0) = 1 and k uniform on (0, top)."""

    name = "random_decay"
    top: float = 1.0
    weak_rate = 1
    variance_rate = 2

    def sample(self, level, count, random):
        k, steps = random.uniform(0, self.top, count), 2**level
        return (1 - k / steps) ** steps, (1 - 2 * k / steps) ** (steps // 2)
