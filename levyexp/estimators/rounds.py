"""The loop of the adaptive estimators. Each target has a driver, and a level draws the most that any of them asks.

All the outputs start their sums at one level, which the most demanding of them chooses. So they share every sample.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

from levyexp.estimators.adaptive import Driver
from levyexp.estimators.base import Estimates, Request, Sampling
from levyexp.estimators.derivatives import Difference
from levyexp.estimators.level_statistics import Halt
from levyexp.estimators.outputs import Outputs
from levyexp.estimators.reach import weight_is_too_heavy
from levyexp.estimators.verdict import best_start, conclude

# Larger jobs aim at 4^k·ε for falling k, so that a run cut short still holds a balanced estimate.
_FIRST_STAGE_COST = 1e8
_MOST_IMPATIENCE = 100


class Rounds:
    def __init__(self, outputs: Outputs, multilevel: bool, driver: type[Driver] = Driver) -> None:
        self.outputs, self.multilevel = outputs, multilevel
        prices = [
            driver(stats, output.target, multilevel)
            for stats, output in zip(outputs.prices, outputs.goals, strict=True)
        ]
        self.first = prices[0]
        self.greeks: dict[Driver, Difference] = {
            driver(each.stats, each.goal.target, multilevel): each for each in outputs.differences
        }
        self.active = [each for each in (*prices, *self.greeks) if each.epsilon < math.inf]
        for each in self.active:  # every output is priced on the samples that one of them spends in vain
            each.fruitless_cost /= min(len(prices) + 2 * len(self.greeks), _MOST_IMPATIENCE)
        self.start: int | None = None
        """The position of the level that the sums were last planned from."""

    def run(self) -> Sampling[Estimates]:
        outputs, halt = self.outputs, ""
        try:
            yield from outputs.draw(max((each.opening() for each in (self.first, *self.active)), key=len))
            for looseness in [] if weight_is_too_heavy(self.first.info) else self._stages():
                for requests in self._stage(looseness):
                    yield from outputs.draw(requests)
        except Halt as reason:
            halt, self.start = str(reason), None
        if not self.multilevel:
            self.start = -1
        elif self.start is None and self.first.stats.payoffs:
            self.start = best_start(self.first.stats)
        pairs = zip(outputs.prices, outputs.goals, strict=True)
        return outputs.with_greeks([conclude(stats, output.target, self.start, halt) for stats, output in pairs], halt)

    def _stages(self) -> list[float]:
        demand = max((driver.demand for driver in self.active), default=0.0)
        return [4.0**k for k in range(math.ceil(math.log(max(demand / _FIRST_STAGE_COST, 1), 16)), -1, -1)]

    def _stage(self, looseness: float) -> Iterator[list[Request]]:
        """Yields rounds until each target is within this looseness.

        The most demanding output goes first, and as a rule leaves little for the others to ask.
        """
        leader = None
        while self.active and leader not in self.active:
            leader = max(self.active, key=lambda driver: driver.demand)
            while requests := self._ask(leader, looseness, self._fixed_start()):
                yield requests
        self.start = leader.start if leader in self.active else None
        while self.active != [leader]:
            if not (requests := _most_of([self._ask(driver, looseness, self.start) for driver in [*self.active]])):
                return
            yield requests

    def _fixed_start(self) -> int | None:
        start = self.first.info.fixed_start
        return start and min(start, len(self.first.stats.payoffs) - 1)

    def _ask(self, driver: Driver, looseness: float, start: int | None) -> list[Request]:
        """A driver's next requests. One that no amount of work would help is dropped from the active ones."""
        with suppress(Halt):
            if not (difference := self.greeks.get(driver)):
                return driver.next_round(looseness, start)
            # The step's error depends on where the sum starts, and the driver may yet change that.
            planned = (driver.start or 0) if start is None else start
            driver.stats.info = difference.forecast(planned)
            requests = driver.next_round(looseness, start)
            if not requests and driver.start not in (None, planned):
                return self._ask(driver, looseness, driver.start)
            return requests
        self.active.remove(driver)
        return []


def _most_of(asked: list[list[Request]]) -> list[Request]:
    most: dict[tuple[int, bool], Request] = {}
    for request in sorted((request for requests in asked for request in requests), key=lambda request: request.size):
        most[request.level, request.coupled] = request
    return [most[kind] for kind in sorted(most)]
