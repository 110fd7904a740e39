"""Several outputs of the same paths: the prices of a strip, and their Greeks. Each keeps statistics of its own."""

from collections.abc import Callable, Mapping, Sequence

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.base import Derivative, Estimate, Estimates, Output, Reply, Request, Round, Sampling, T
from levyexp.estimators.derivatives import Difference
from levyexp.estimators.level_statistics import Halt, LevelStatistics
from levyexp.estimators.moments import Sums


def in_step(samplings: Mapping[str, Sampling[T]]) -> Sampling[dict[str, T]]:
    """Runs one sampling for each mean. They must all ask for the same samples, but may differ in their controls."""
    reply: Reply | None = None
    while True:
        rounds, results, halt = {}, {}, None
        for name, sampling in samplings.items():
            try:
                own = reply and Reply([Sums({"": sums.of(name)}, sums.seconds) for sums in reply.sums], reply.halt)
                rounds[name] = next(sampling) if own is None else sampling.send(own)
            except StopIteration as stop:
                results[name] = stop.value
            except Halt as reason:  # the others must still enter their samples
                halt = reason
        if halt:
            raise halt
        if not rounds:
            return results
        requests = [
            alike[0]._replace(
                controls={name: r.controls[""] for name, r in zip(rounds, alike, strict=True) if r.controls}
            )
            for alike in zip(*(each.requests for each in rounds.values()), strict=True)
        ]
        reply = yield Round(requests, max(each.planned_cost for each in rounds.values()))


class Outputs:
    """The statistics of every mean, by its name."""

    def __init__(self, outputs: Sequence[Output], new_statistics: Callable[[LevelInfo], LevelStatistics]) -> None:
        self.goals = [output for output in outputs if not isinstance(output, Derivative)]
        self._all = {name: new_statistics(output.info) for output in outputs for name in output.means}
        self.prices = [self._all[goal.name] for goal in self.goals]
        self.differences = [
            Difference(each, *(self._all[name] for name in each.means))
            for each in outputs
            if isinstance(each, Derivative)
        ]

    def draw(self, requests: list[Request]) -> Sampling[None]:
        yield from in_step({name: stats.draw(requests) for name, stats in self._all.items()})

    def with_greeks(self, estimates: list[Estimate], halt: str) -> Estimates:
        prices = {goal.name: estimate for goal, estimate in zip(self.goals, estimates, strict=True)}
        return prices | {
            each.goal.name: each.conclude(prices[each.goal.price.name], each.goal.price.info, halt)
            for each in self.differences
        }
