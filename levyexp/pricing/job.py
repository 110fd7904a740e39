"""A job is the cases that share their paths, at one ε. It is all that a worker needs, and it names their outputs."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from levyexp.bounds.level_info import LevelInfo
from levyexp.bounds.policy import POLICY
from levyexp.estimators.requests import Request
from levyexp.estimators.tally import GreekOutput, Output
from levyexp.payoffs.legs import Leg, Vanilla
from levyexp.payoffs.summary import Array
from levyexp.pricing.draws import Draws
from levyexp.pricing.greeks.stencils import Stencil
from levyexp.schemes.custom import method_of
from levyexp.schemes.problem import Problem
from levyexp.schemes.sampler import Sampler
from levyexp.schemes.scheme import Scheme

# The prices that only measure a step's error are drawn for one path in so many.
CHECKED_SHARE = 8
# To read one more price off a path, and add it to the moments, takes about this long.
_READING_NANOSECONDS = 1.0
# Where levels cost little, the sums of a sweep start so many in. Elsewhere they start at the first.
_START_OF_SWEEPS = 6


def output_name(position: int, quantity: str = "price") -> str:
    """The name of the price, or of a Greek, of the case at this position in its job."""
    return f"{quantity} of case {position}"


@dataclass(frozen=True, eq=False)
class Job:
    """Its samplers are built on first use, so a job is cheap to make and to send."""

    name: str
    """That of the cases in the config, for messages."""
    scheme: Scheme
    problems: tuple[Problem, ...]
    epsilons: tuple[float, ...]
    """For each case, the error that its price should reach; infinite if there is no target."""
    stencils: tuple[tuple[Stencil, ...], ...]
    """For each case, the finite differences of its Greeks."""
    max_level: int | None = None
    is_paged: bool = False
    """Its random numbers are those of the other jobs of a sweep: see `Batch`."""
    warmed: set[bool] = field(default_factory=set, init=False)
    """Whether this process has yet drawn its paths from Sobol points (True), and from random numbers (False)."""

    @cached_property
    def draws(self) -> Draws:
        return Draws(method_of(self.scheme), self.problems, self.epsilons, self.stencils)

    @property
    def sampler(self) -> Sampler:
        return self.draws.distinct[0].sampler

    @cached_property
    def infos(self) -> list[LevelInfo]:
        """The `LevelInfo` of each price, narrowed to the levels that every draw has and that `max_level` allows."""
        infos = [sampler.info for sampler in self.draws.samplers.values()]
        exact, last = [info.exact_level for info in infos], min(infos, key=lambda info: info.last_level)
        first_level = max(info.first_level for info in infos)
        exact_level = None if None in exact else max(level or 0 for level in exact)
        own = [self.draws.samplers[case, None].info for case in range(len(self.problems))]
        narrowed = (replace(info, first_level=first_level, exact_level=exact_level) for info in own)
        return [info.ending_at(last.last_level, last.advice.last_level).up_to(self.max_level) for info in narrowed]

    def choices(self, case: int) -> str:
        """What the sampler of this case chose for itself, in words."""
        sampler = self.draws.samplers[case, None]
        return "; ".join([*sampler.choices, *(["paths are drawn given survival"] if sampler.given_survival else [])])

    @property
    def info(self) -> LevelInfo:
        return self.infos[0]

    def outputs(self, targets: list[float]) -> list[Output]:
        """Each case's price, with its target, and after it that case's Greeks."""
        outputs, start = [], _START_OF_SWEEPS if self.info.cost_is_linear else 0
        for case, target in enumerate(targets):
            price = Output(output_name(case), self.infos[case], target, start if self.is_paged else None)
            outputs += [price, *(self._greek(case, stencil, price) for stencil in self.stencils[case])]
        return outputs

    def _greek(self, case: int, stencil: Stencil, price: Output) -> GreekOutput:
        nearby = [(abs(node.weight), self.draws.samplers[case, node.place].info.doubts) for node in stencil.nodes]
        own = price.info.doubts
        # A Greek of a path in the far tail is about its payoff over the parameter's scale.
        tail_factor = POLICY.guess_margin / stencil.neighbourhood.scale**stencil.greek.order
        # This is one path that a kink or a step tells apart from its neighbours. A sample may have met none.
        at_kink, at_step = stencil.heights
        has_step = own.is_rough and not self.draws.samplers[case, None].given_survival
        event = (at_step if has_step else at_kink) * stencil.magnification / 2
        info = price.info.with_doubts(
            shared_bias=sum(weight * each.shared_bias for weight, each in nearby),
            is_rough=own.is_rough or stencil.greek.order > 1,
            is_deterministic=all(each.is_deterministic for _, each in nearby),
            rarest_jumps=min(each.rarest_jumps for _, each in nearby),
            rare_variance=lambda size: (
                tail_factor**2 * own.rare_variance(size) + POLICY.missed_events * event**2 / size
            ),
        )
        return GreekOutput(
            output_name(case, stencil.greek.name),
            info,
            stencil.greek.target or math.inf,
            price=price,
            magnification=stencil.magnification,
            margin=stencil.margin,
            residual=stencil.residual,
        )

    def independent_greeks(self, case: int) -> list[str]:
        """The names of the Greeks whose nearby prices are drawn independently, and which are therefore noisy."""
        draws, positions = self.draws.distinct, self.draws.positions
        return [
            stencil.greek.name
            for stencil in self.stencils[case]
            if not all(draws[positions[case, node.place]].moves_with_first for node in stencil.nodes)
        ]

    @cached_property
    def european_options(self) -> Array | None:
        """If the outputs are just several European options: a row of their discounted slopes, and one of strikes."""
        rows = []
        for problem in self.problems:
            match problem.legs:
                case [Leg(1, Vanilla(is_call, strike, "terminal"))]:
                    rows.append((problem.discount * (1 if is_call else -1), strike))
                case _:
                    return None
        return np.transpose(rows).copy() if len(rows) > 1 and not any(self.stencils) else None

    def nominal_seconds(self, cost: float, prices_only: bool = False) -> float:
        """The time of this cost at the benchmarked speed, which is the same on every machine.

        A cost counts the steps of one draw. Each further draw repeats them, and each further price is read off them.
        """
        return cost * self.sampler.step_nanoseconds * 1e-9 * (self._reading_factor if prices_only else self.load)

    def sample_seconds(self, request: Request) -> float:
        return self.nominal_seconds(request.sample_cost(self.info), request.prices_only)

    @cached_property
    def _reading_factor(self) -> float:
        info = self.info
        level = min(info.first_level + (_START_OF_SWEEPS if info.cost_is_linear else 0), info.deepest_useful)
        drawing = self.sampler.step_nanoseconds * info.cost(level, False)
        return 1 + (len(self.problems) - 1) * _READING_NANOSECONDS / drawing

    @cached_property
    def load(self) -> float:
        """How many times as long a sample takes, with every output, as one of the first price alone."""
        draws = sum(1 / CHECKED_SHARE if draw.only_checks_steps else 1 for draw in self.draws.distinct)
        return self._reading_factor * draws
