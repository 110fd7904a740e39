"""The bias of the weak Euler scheme that lies in its top level and its jump law."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from scipy.special import log1p

from levyexp.bounds.law_error import FREQUENCIES, active_time, coefficient_sizes, exposure, user_exposure
from levyexp.models.jumps import Rule
from levyexp.schemes.problem import Problem

# The Fourier bound for a walk of n steps of ±1/√n against a normal: at a kink it is this over n, of which 0.033 is the
# missing kurtosis and 0.133 the lattice; at a step it is half of the largest atom.
_WALK_AT_KINK, _WALK_AT_STEP = 0.17, 0.4


class WeakBias:
    def __init__(self, problem: Problem, nodes: Iterable[float]) -> None:
        """`nodes` are the times at which a user's coefficients jump or change fast."""
        equation, model, payoff = problem.equation, problem.model, problem.bounds
        self.maturity = maturity = problem.maturity
        self.sources = equation.sources
        if equation.linear:
            unit = exposure(problem.widest_price, payoff, problem.discount)
            sigmas = np.linalg.norm(equation.linear.volatility, axis=1)
            growth = np.abs(equation.linear.growth).max() + sigmas.max() ** 2
            self.walk = unit._replace(kink=unit.kink * np.linalg.norm(sigmas) * (1 + sigmas.max() ** 2 * maturity))
            self.stepping = max(unit.kink, unit.forward) * (growth * maturity) ** 2
            self.jumps = [(unit, sigmas[0]) for _ in self.sources]
        else:
            sizes_of = partial(coefficient_sizes, model, payoff, nodes=nodes)
            exposure_to = partial(user_exposure, payoff, problem.discount)
            diffusion = float(np.linalg.norm(sizes_of("diffusion"))) if equation.brownians else 0.0
            sizes = np.linalg.norm(sizes_of("jump"), axis=0) if self.sources else []
            self.walk = exposure_to(diffusion)
            self.stepping = exposure_to(float(np.linalg.norm(sizes_of("drift"))) * maturity).kink
            # In units of a jump, the diffusion is what smooths a discrete law. Half of its largest value is counted on.
            diffusion *= math.sqrt(active_time(model, payoff, "diffusion", nodes) / maturity) if diffusion else 0.0
            self.jumps = [(exposure_to(size), diffusion / 2 / size if size else 0.0) for size in sizes]

    def of_increments(self, top: int) -> float:
        at_step = self.walk.step * _WALK_AT_STEP * 2 ** (-top / 2) if self.walk.kink or self.walk.step else 0.0
        return self.walk.kink * math.sqrt(self.maturity) * _WALK_AT_KINK * 2.0**-top + at_step

    def of_steps(self, top: int) -> float:
        """The order of the Euler bias. Corrections do show it, so it serves only to leave them enough levels."""
        return self.stepping * 2.0**-top

    def of_jumps(self, top: int, rules: Sequence[Rule] | None) -> float:
        """The bias from binomial jump counts, and from discrete sizes unless `rules` is None."""
        total, cells = 0.0, 2**top
        for number, (source, (exposed, sigma)) in enumerate(zip(self.sources, self.jumps, strict=True)):
            z, expected = np.append(1j * FREQUENCIES, 1.0 if exposed.forward else 0.0), source.rate * self.maturity
            exact = source.transform(z)
            drawn = exact if rules is None else rules[number].transform(z)
            true_log, drawn_log = expected * (exact - 1), cells * log1p(expected / cells * (drawn - 1))
            smoothing = np.exp(-((sigma * FREQUENCIES) ** 2) * self.maturity / 2)
            gap = smoothing * np.abs(np.exp(true_log[:-1]) - np.exp(drawn_log[:-1]))
            total += exposed.error(gap, abs(math.expm1(min((drawn_log[-1] - true_log[-1]).real, 700))))
        return total
