"""What a payoff reads of a path, as a closed union of observables.

A payoff states this as a `Needs`, and `Observed` turns that into members of the union. Code that treats each kind in
its own way takes them apart by `match`, and ends with `assert_never`. So when a kind is added, mypy lists every place
that has to handle it, and no scheme serves it until that scheme says so.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeVar, assert_never

from levyexp.payoffs.summary import Needs, PathSummary

ExtremumKind = Literal["maximum", "minimum"]


@dataclass(frozen=True)
class Terminal:
    """The price at maturity, which every scheme gives."""

    threshold: float | None = None
    """If given, the payoff may read the chance that the price ends above this, in place of the price."""


@dataclass(frozen=True)
class Extremum:
    kind: ExtremumKind
    with_time: bool = False


@dataclass(frozen=True)
class Average:
    kind: Literal["arithmetic", "geometric"]


@dataclass(frozen=True)
class BarrierHit:
    """Whether the `Extremum` reaches this price. A scheme may give the chance of that, in place of the extremum."""

    level: float
    reached_by: ExtremumKind | None
    """None if the payoff reads no extremum. The level then only marks where the payoff may have a step."""
    pays_nothing: bool = False
    """A path that reaches the level pays 0."""
    pays_at_hit: bool = False


@dataclass(frozen=True)
class Corridor:
    """Whether the price stays between these two."""

    lower: float
    upper: float


Observable = Terminal | Extremum | Average | BarrierHit | Corridor
_Kind = TypeVar("_Kind", bound=Observable)


def _observables(needs: Needs) -> Iterator[Observable]:
    if needs.extremum:
        yield Extremum(needs.extremum, needs.extremum_time)
    if needs.average:
        yield Average(needs.average)
    if needs.corridor:
        yield Corridor(*needs.corridor)
    if needs.barrier is not None:
        yield BarrierHit(needs.barrier, needs.extremum, needs.vanishes_on_hit, needs.cash_at_hit)
    yield Terminal(needs.threshold)


class Observed:
    """The observables that one payoff reads, at most one of each kind, and the dates on which it reads them."""

    def __init__(self, needs: Needs) -> None:
        self.needs = needs
        """The same in its public form, which a `PathSummary` carries."""
        self.members = tuple(_observables(needs))
        self.dates, self.logarithms, self.all_components = needs.dates, needs.logarithms, needs.all_components
        self.asked: list[str] = []
        """What a scheme must list in its `provides` to serve the payoff."""
        self.barriers: tuple[float, ...] = ()
        """The prices that a path's `survival` is about."""
        self.direction = 1.0
        """Kernels follow a maximum. With −1 it is that of −X, which gives the minimum of X."""
        self.has_extremum_time = self.pays_at_hit = self.vanishes_on_hit = False
        for each in self.members:
            match each:
                case Terminal(threshold):
                    self.threshold = threshold
                case Extremum(kind, with_time):
                    self.asked += ["extremum", "extremum_time"] if with_time else ["extremum"]
                    self.direction, self.has_extremum_time = -1.0 if kind == "minimum" else 1.0, with_time
                case Average():
                    self.asked.append("average")
                case BarrierHit(level, _, pays_nothing, pays_at_hit):
                    self.asked += ["cash_at_hit"] if pays_at_hit else []
                    self.barriers, self.vanishes_on_hit, self.pays_at_hit = (level,), pays_nothing, pays_at_hit
                case Corridor(lower, upper):
                    self.asked.append("corridor")
                    self.barriers = (lower, upper)
                case _:
                    assert_never(each)
        self.is_terminal = not self.asked
        """Whether the price at maturity is all that it reads."""
        self.asked += [name for name in ("logarithms", "dates") if getattr(self, name)]

    def __iter__(self) -> Iterator[Observable]:
        return iter(self.members)

    def find(self, kind: type[_Kind]) -> _Kind | None:
        return next((each for each in self.members if isinstance(each, kind)), None)

    def quantities_in(self, path: PathSummary) -> Iterator[str]:
        """The names of the arrays that this path holds for the payoff. A scheme may give a chance for a price."""
        held = vars(path)
        if path.weight is not None:
            yield "weight"
        if "terminal_std" not in held:
            yield "terminal"
        if "log_terminal" in held:
            yield "log_terminal"
        for each in self.members:
            match each:
                case Terminal(threshold):
                    yield from [] if threshold is None else ["above_threshold"]
                case Extremum(kind, with_time):
                    yield from [kind] if held.keys() & {kind, f"log_{kind}"} else []
                    yield from [f"log_{kind}"] if f"log_{kind}" in held else []
                    yield from ["extremum_time"] if with_time else []
                case Average():
                    yield "average"
                case BarrierHit(_, reached_by, pays_at_hit=pays_at_hit):
                    yield from ["survival"] if reached_by else []
                    yield from ["cash_at_hit"] if pays_at_hit else []
                case Corridor():
                    yield "survival"
                case _:
                    assert_never(each)
