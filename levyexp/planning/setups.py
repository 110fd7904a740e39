"""From a strip to its jobs: the absolute ε of each point, and the choice of a scheme."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

from levyexp.errors import InputError
from levyexp.execution.clock import SamplingClock
from levyexp.execution.fingerprint import fingerprint
from levyexp.execution.journal import Journal
from levyexp.execution.task import TaskKey
from levyexp.planning.auto import Choice, choose_scheme
from levyexp.planning.pilot import PilotTime
from levyexp.planning.relative import Scale, find_scales, pilot_share
from levyexp.planning.strips import Strip
from levyexp.pricing.draws import Quote
from levyexp.pricing.job import Job
from levyexp.schemes import SCHEMES, Auto
from levyexp.schemes.candidates import with_increments
from levyexp.schemes.problem import Problem
from levyexp.schemes.scheme import Method, Scheme


class Target(NamedTuple):
    epsilon: float | None
    """Absolute. It is None where none is asked for or can be set, and 0 for a share of a value that is exactly 0."""
    failure: str = ""
    """Why none can be set."""


class Setup(NamedTuple):
    """A strip at one accuracy: its job, each point's target, and what `auto` chose if it was asked."""

    job: Job
    targets: list[Target]
    choice: Choice | None
    name: str
    """Its fingerprint, in which ε counts only through what the sampler chose by it."""

    @property
    def epsilons(self) -> list[float]:
        return [quote.epsilon or math.inf for quote in self.job.quotes]


class Setups:
    """Makes a strip's `Setup` for each accuracy. The pilots that this takes are kept in the journal."""

    def __init__(
        self, strip: Strip, problems: list[Problem], journal: Journal, clock: SamplingClock | None = None
    ) -> None:
        self.strip, self.problems, self.journal = strip, problems, journal
        self.name, self.case, self.cases = strip.first.name, strip.first.case, strip.cases
        self._time = PilotTime(clock, self.case.max_seconds)
        self._identity = fingerprint(
            self.case.model,
            [case.payoff for case in self.cases],
            problems[0].purpose,
            strip.is_paged,
            self.case.max_level,
        )
        self._scales: dict[float, list[Scale]] = {}

    def at(self, accuracy: float | None) -> Setup:
        """The setup at one accuracy. It does not depend on the others, so a list of them can grow."""
        targets = (
            self._relative(accuracy)
            if accuracy and self.case.relative_epsilon
            else [Target(accuracy)] * len(self.cases)
        )
        job, choice = self._chosen([target.epsilon or None for target in targets], with_greeks=True)
        approximations = [(info.choices, info.hidden_bias) for info in job.infos]
        return Setup(job, targets, choice, fingerprint(self._identity, job.scheme, approximations))

    def _relative(self, accuracy: float) -> list[Target]:
        if (share := pilot_share(accuracy)) not in self._scales:
            key = TaskKey(self.case.seed, self.name, "scale", epsilon=share)
            units = [problem.shape.unit or 1.0 for problem in self.problems]
            find = partial(
                find_scales, key, units, share, lambda epsilons: self._chosen([*epsilons], False)[0], self._time
            )
            found = self._remembered(find, key, self.case.scheme, *self._grounds_of_choice)
            self._scales[share] = [Scale(*scale) for scale in found]
        return [Target(accuracy * each.size if each.is_clear else None, each.failure) for each in self._scales[share]]

    def _chosen(self, epsilons: list[float | None], with_greeks: bool) -> tuple[Job, Choice | None]:
        case, jobs = self.case, dict[str, Job]()
        if with_greeks and case.relative_epsilon:  # a value that has no scale gets only a rough estimate
            epsilons = [
                each or 100 * problem.default_epsilon for each, problem in zip(epsilons, self.problems, strict=True)
            ]
        quotes = tuple(
            Quote(problem, epsilon, each.stencils if with_greeks else ())
            for problem, epsilon, each in zip(self.problems, epsilons, self.cases, strict=True)
        )

        def job_for(scheme: Scheme) -> Job:
            """What `auto` built for a pilot is not built again."""
            finest = min(quote.epsilon or quote.problem.default_epsilon for quote in quotes)
            scheme = with_increments(scheme, self.problems[0], case.required_features, finest)
            return jobs.setdefault(scheme.name, Job(self.name, quotes, scheme, case.max_level, self.strip.is_paged))

        if not isinstance(case.scheme, Auto):
            return job_for(case.scheme), None
        choose = partial(
            choose_scheme, self.name, case, self.problems[0], self._candidates, epsilons[0], job_for, self._time
        )
        grounds = epsilons, with_greeks and case.greeks, self._candidates, *self._grounds_of_choice
        choice = Choice(*self._remembered(choose, *grounds))
        return job_for(SCHEMES.build(choice.scheme, prefers_built_in=True)), choice

    @cached_property
    def _candidates(self) -> list[Method]:
        """The schemes that serve every point."""
        first, *others = (case.candidate_schemes(each) for case, each in zip(self.cases, self.problems, strict=True))
        if not (common := [scheme for scheme in first if all(scheme in each for each in others)]):
            raise InputError(f"case '{self.name}': no one scheme serves every point of the sweep; split it into cases")
        return common

    @property
    def _grounds_of_choice(self) -> tuple[Any, ...]:
        case = self.case
        return (
            self.name,
            case.seed,
            case.estimators,
            sorted(case.required_features),
            case.repeats,
            case.deepest_named_level,
        )

    def _remembered(self, compute: Callable[[], Any], *what: Any) -> Any:
        """A pilot's result. One that was cut short is kept only for a run with the same `max_seconds`."""
        whole, short = (fingerprint(self._identity, *what, limit) for limit in (None, self.case.max_seconds))
        if (saved := self.journal.recall(whole) or self.journal.recall(short)) is None:
            saved = {"result": compute()}
            self.journal.remember(short if self._time.has_cut_short else whole, lambda: saved)
        return saved["result"]
