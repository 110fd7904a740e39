"""From one draw of paths to the discounted values of any number of payoffs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from levyexp.kernels.streams import Source
from levyexp.payoffs.base import Payoff
from levyexp.payoffs.inferred import needs_of
from levyexp.payoffs.summary import Array, PathSummary
from levyexp.schemes.sampler import Sampler


class Samples(NamedTuple):
    fine: Array
    coarse: Array | None = None
    controls: Array | None = None
    """A row for each control variate of the fine path, less its mean."""
    coarse_controls: Array | None = None
    """The same for the coarse path, where it has controls of its own."""


class Pricer:
    """Its outputs are the sampler's own payoff and any `others` that read the same paths, as in a strip of strikes."""

    def __init__(self, sampler: Sampler, others: Sequence[Payoff] = ()) -> None:
        problem = sampler.problem
        if any((other.maturity, needs_of(other)) != (problem.maturity, problem.needs) for other in others):
            raise ValueError("payoffs that share paths must have the same maturity and the same needs")
        self.sampler = sampler
        self.payoffs = [problem.payoff, *others]

    def sample(
        self, level: int, count: int, source: Source, coupled: bool, with_controls: bool = False
    ) -> list[Samples]:
        """One entry for each output."""
        sampler, controls, coarse_controls = self.sampler, None, None
        fine, *coarser = sampler.paths(level, count, source, coupled)
        if with_controls:
            controls = sampler.controls(fine)
            if coupled and not sampler.info.controls_are_exact:
                coarse_controls = sampler.controls(coarser[0])
        return [
            Samples(
                self.present_value(payoff, fine),
                self.present_value(payoff, coarser[0]) if coupled else None,
                controls,
                coarse_controls,
            )
            for payoff in self.payoffs
        ]

    def sample_levels(self, levels: range, count: int, source: Source) -> Iterator[list[Array]]:
        """At each level in turn, every output on the same paths."""
        for path in self.sampler.nested_paths(levels, count, source):
            yield [self.present_value(payoff, path) for payoff in self.payoffs]

    def present_value(self, payoff: Payoff, path: PathSummary) -> Array:
        value = self.sampler.problem.discount * payoff.value(path)
        if path.weight is not None:
            value *= path.weight
        return value
