"""Several outputs of the same paths: the prices of a strip, and their Greeks. Each keeps statistics of its own."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from levyexp.bounds.level_info import LevelInfo
from levyexp.estimators.base import Estimate, Goal, Reply, Request, Round, Sampling, T
from levyexp.estimators.derivatives import Difference
from levyexp.estimators.level_statistics import Halt, LevelStatistics


def in_step(samplings: Sequence[Sampling[T]]) -> Sampling[list[T]]:
    """Runs one sampling for each output. They must all ask for the same samples, but may differ in their controls."""
    replies: list[Reply | None] = [None] * len(samplings)
    while True:
        rounds, results, halt = [], [], None
        for sampling, reply in zip(samplings, replies, strict=True):
            try:
                rounds.append(next(sampling) if reply is None else sampling.send(reply))
            except StopIteration as stop:
                results.append(stop.value)
            except Halt as reason:  # the others must still enter their samples
                halt = reason
        if halt:
            raise halt
        if not rounds:
            return results
        requests = [_shared(*alike) for alike in zip(*(each.requests for each in rounds), strict=True)]
        sums, stopped = yield Round(requests, max(each.planned_cost for each in rounds))
        replies = [Reply([each.of_output(position) for each in sums], stopped) for position in range(len(samplings))]


def _shared(first: Request, *others: Request) -> Request:
    controls = tuple((request.fine_controls, request.diff_controls) for request in others)
    return first._replace(other_controls=controls) if any(map(any, controls)) else first


class Outputs:
    """The statistics of every output, in the order of the samples: each price, then the two of each of its Greeks."""

    def __init__(self, goals: Sequence[Goal], new_statistics: Callable[[LevelInfo], LevelStatistics]) -> None:
        self.goals = goals
        self.prices = [new_statistics(goal.info) for goal in goals]
        self.differences = [[Difference(greek, new_statistics) for greek in goal.greeks] for goal in goals]
        self._all = []
        for price, differences in zip(self.prices, self.differences, strict=True):
            self._all += [price, *(stats for each in differences for stats in (each.stats, each.step_error))]

    def draw(self, requests: list[Request]) -> Sampling[None]:
        yield from in_step([stats.draw(requests) for stats in self._all])

    def with_greeks(self, estimates: list[Estimate], halt: str) -> list[Estimate]:
        return [
            replace(estimate, greeks=[difference.conclude(estimate, goal.info, halt) for difference in differences])
            for estimate, goal, differences in zip(estimates, self.goals, self.differences, strict=True)
        ]
