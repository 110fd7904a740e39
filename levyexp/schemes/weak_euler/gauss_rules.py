"""Discrete jump laws: the Gauss rule on n points matches the moments up to order 2n − 1."""

import math

import numpy as np

from levyexp.models.jumps import Jumps, Rule, law_of


def log_rule(jumps: Jumps, points: int) -> Rule:
    """The rule that matches the moments of y. A double exponential law gets this many points on each side."""
    return law_of(jumps).gauss_rule(points)


def size_rule(jumps: Jumps, points: int) -> Rule:
    """The rule that matches the moments of a lognormal V, as in section 5.2 of Belomestny and Nagapetyan (2017).

    It comes from the Stieltjes–Wigert recurrence, by Golub and Welsch's method. The moments do not determine a
    lognormal law, so these rules do not converge to it as points are added.
    """
    mean, std = law_of(jumps)[:2]
    if jumps.additive or std == 0:
        return log_rule(jumps, points)
    q, k = math.exp(std**2), np.arange(points)
    beside = np.sqrt(q ** (3 * k[1:] - 2) * (q ** k[1:] - 1))
    nodes, vectors = np.linalg.eigh(np.diag(q ** (k - 0.5) * (q**k * (q + 1) - 1)) + np.diag(beside, -1))
    return Rule(mean + np.log(np.maximum(nodes, 1e-300)), vectors[0] ** 2)
