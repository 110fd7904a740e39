"""Which points of a case can share their paths."""

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from levyexp.config.case import Case
from levyexp.config.points import Grid, Point
from levyexp.schemes.problem import Problem


class Strip(NamedTuple):
    """Points that differ only in what is read off the path, such as the strike. As a rule it is a single point."""

    points: dict[int, Point]
    """By their positions in the case."""
    is_paged: bool
    """It has neighbours in a sweep, whose random numbers it must use."""

    @property
    def first(self) -> Point:
        """It stands for the others in what they share: the model, the scheme, the estimators and the seed."""
        return next(iter(self.points.values()))

    @property
    def cases(self) -> list[Case]:
        return [point.case for point in self.points.values()]

    def problems(self) -> list[Problem]:
        return [case.problem("smoothness" if self.is_paged or case.greeks else "price") for case in self.cases]


def strips_of(grid: Grid) -> list[Strip]:
    first = grid.points[0]
    if not first.swept:
        return [Strip({position: point}, is_paged=False) for position, point in enumerate(grid.points)]
    of_model = [key for key in first.swept if key.startswith("model.")]
    can_share = all(estimator.shares_samples for estimator in first.case.estimators)
    alike: dict[tuple[str, Hashable], dict[int, Point]] = defaultdict(dict)
    for position, point in enumerate(grid.points):
        paths = (*map(point.swept.get, of_model), point.case.problem().paths_key) if can_share else position
        alike[point.racer, paths][position] = point
    # A sweep over a model's key is paged even with one value, so that adding a value leaves the others' digits alone.
    is_one_strip = not of_model and len({paths for _, paths in alike}) == 1 and len(grid.points) > len(alike)
    return [Strip(points, is_paged=not is_one_strip) for points in alike.values()]
