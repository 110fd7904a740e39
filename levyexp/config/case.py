"""One fully specified problem, and the studies to run on it."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, field_validator, model_validator

from levyexp.component import Feature, Parameters, short_labels, with_values
from levyexp.config import limits
from levyexp.config.surplus import check_surplus, ruined_at_once
from levyexp.config.tree import Tree
from levyexp.errors import BadKeyError
from levyexp.estimators import ESTIMATORS
from levyexp.estimators.base import Estimator
from levyexp.models import MODELS
from levyexp.models.base import Model
from levyexp.payoffs import PAYOFFS
from levyexp.payoffs.barrier import DoubleBarrier
from levyexp.payoffs.base import Payoff, Settled
from levyexp.payoffs.probing import settle
from levyexp.payoffs.touch import Ruin
from levyexp.pricing.greeks.names import Greek, parse_greeks
from levyexp.pricing.greeks.stencils import NoStencil, Stencil, sampled_stencil
from levyexp.pricing.greeks.variation import NoGreekError, Variation
from levyexp.schemes import SCHEMES
from levyexp.schemes.choice import Auto, applicable_schemes, refusal_of, why_none_applies
from levyexp.schemes.custom import LevelSampler, NoModel, NoPayoff
from levyexp.schemes.problem import Problem, Purpose
from levyexp.schemes.scheme import Method, Scheme
from levyexp.text.hints import one_of
from levyexp.text.spelling import Count, Positive, fold, is_list, is_off, parse_integer, parse_number, shown

LevelNumber = Annotated[int, Field(ge=0, le=limits.LEVEL), BeforeValidator(parse_integer)]
Epsilon = Annotated[float, Field(ge=1e-50, le=1e50), BeforeValidator(parse_number)]
Share = Annotated[float, Field(ge=1e-12, lt=1), BeforeValidator(parse_number)]
# As the context of a validation: the config is read for its problem, and need not ask for a run.
ONLY_THE_PROBLEM = "only the problem"
# Settings to lay over a config that is read for its true values, in which no estimator has a say.
NO_ESTIMATORS = ("estimators=mlmc", "repeats=1")


def check_distinct(key: str, items: Iterable[Hashable]) -> None:
    if repeated := [item for item, count in Counter(items).items() if count > 1]:
        raise BadKeyError(key, f"{repeated[0]} is listed twice: remove one")


def _listed(value: Any) -> Any:
    return list(value) if is_list(value) else [value]


def _levels(value: Any) -> int | tuple[int, ...]:
    levels = sorted({parse_integer(level) for level in _listed(value)})
    if not levels or levels[0] < 0 or levels[-1] > limits.LEVEL:
        raise ValueError(f"give the finest level, or a list of levels, from 0 to {limits.LEVEL}")
    return tuple(levels) if is_list(value) else levels[0]


def _reference(value: Any) -> float | str:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        if fold(value) not in ("auto", "none"):
            raise ValueError(f"expected auto, none or a number, not {shown(value)}")
        return fold(value)
    return parse_number(value)


class Convergence(Parameters):
    """The fixed-sample study of levels."""

    samples: Annotated[int, Field(ge=2, le=limits.SAMPLES), BeforeValidator(parse_integer)] = 20_000
    """The number of samples at each level."""
    levels: Annotated[int | tuple[int, ...] | None, PlainValidator(_levels)] = None
    """The finest level, or a list of levels. By default each scheme has a depth that takes a moment."""
    controls: bool = False
    """Apply the scheme's control variates, fitted on separate samples."""


class Case(Parameters):
    model: Annotated[Model, PlainValidator(MODELS.build)]
    """The process: a mapping of `name` and parameters."""
    payoff: Annotated[Payoff, PlainValidator(PAYOFFS.build)]
    """What is paid: a mapping of `name` and parameters."""
    scheme: Annotated[Scheme, PlainValidator(SCHEMES.build)] = Field(default="auto", validate_default=True)
    """A name, or a mapping of `name` and options. A list of those is a race."""
    epsilon: Annotated[tuple[Epsilon, ...], Field(max_length=limits.EPSILONS), BeforeValidator(_listed)] = ()
    """The target root mean square error, absolute: one or a list. May be left out where `convergence` is given."""
    relative_epsilon: Annotated[tuple[Share, ...], Field(max_length=limits.EPSILONS), BeforeValidator(_listed)] = ()
    """In place of `epsilon`: the target as a share of the value, such as 0.1%. A pilot sets the scale."""
    greeks: Annotated[tuple[Greek, ...], PlainValidator(parse_greeks)] = ()
    """A list of `delta`, `gamma`, `vega`, `rho`, `theta` and `model.<parameter>`, or a mapping of them to targets."""
    estimators: Annotated[
        tuple[Annotated[Estimator, PlainValidator(ESTIMATORS.build)], ...], BeforeValidator(_listed)
    ] = Field(default=("mlmc", "mc"), validate_default=True)
    """Names, or mappings of `name` and options."""
    convergence: Convergence | None = Field(default_factory=Convergence)
    """The fixed-sample study of levels, as `{samples: 1e5, levels: 10}`; `false` skips it."""
    repeats: Annotated[int, Field(ge=1, le=limits.REPEATS), BeforeValidator(parse_integer)] = 1
    """Independent repetitions of each estimate, for the observed RMSE."""
    reference: Annotated[float | Literal["auto", "none"], PlainValidator(_reference)] = "auto"
    """The true value: a number, `auto` to compute it where a method exists, or `none`."""
    seed: Count = 0
    """One seed gives the same digits for any number of workers."""
    confidence: Annotated[float, Field(gt=0, lt=1), BeforeValidator(parse_number)] = 0.95
    """The confidence level of the intervals."""
    max_level: LevelNumber | None = None
    """No estimator goes beyond this level."""
    max_seconds: Positive | None = None
    """Sampling stops after this long, and what was reached is reported with status 3."""

    @model_validator(mode="before")
    @classmethod
    def _allow_bare_sampler(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        tree = Tree(given)
        scheme = tree.find("scheme")
        named = SCHEMES.find(Tree(scheme).find("name") if isinstance(scheme, Mapping) else scheme)
        if not isinstance(scheme, LevelSampler) and not (named and issubclass(named, LevelSampler)):
            return given
        absent = {"model": NoModel(), "payoff": NoPayoff()}
        return {key: value for key, value in absent.items() if tree.spelling(key) is None} | tree

    @field_validator("convergence", mode="before")
    @classmethod
    def _switch(cls, given: Any) -> Any:
        if not isinstance(given, bool | str):
            return given
        if is_off(given):
            return None
        if fold(str(given)) in ("true", "yes", "on"):
            return {}
        raise ValueError(f"expected false, or a mapping such as {{samples: 1e5, levels: 10}}, not {shown(given)}")

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        if info.context != ONLY_THE_PROBLEM:
            self._check_work()
        if isinstance(self.payoff, Ruin):
            check_surplus(self.model)
        problem = self.problem()
        self._check_mean(problem)
        self._check_greeks()
        self._check_scheme(problem)
        return self

    def _check_work(self) -> None:
        if self.epsilon and self.relative_epsilon:
            raise BadKeyError("relative_epsilon", "it takes the place of epsilon: keep one of them")
        check_distinct("epsilon", self.epsilon)
        check_distinct("relative_epsilon", self.relative_epsilon)
        check_distinct("estimators", self.labels)
        asks_for_study = "convergence" in self.model_fields_set and self.convergence is not None
        if not self.estimate_count and (self.greeks or not asks_for_study):
            if self.accuracies:
                raise BadKeyError("estimators", "there is nothing to run: list an estimator, such as mlmc")
            raise BadKeyError("epsilon", "there is nothing to run: give a target error, such as 'epsilon: 0.01'")

    def _check_mean(self, problem: Problem) -> None:
        if tail := problem.heavy_tail(moment=1):
            fix = f"{tail.lighten} {tail.key or 'the tempering'}, or price a bounded payoff"
            key = ("model", tail.key) if tail.key else "model"
            raise BadKeyError(key, f"this payoff has an infinite mean under such heavy jumps: {fix}")

    def _check_greeks(self) -> None:
        if self.greeks and isinstance(self.scheme, LevelSampler):
            raise BadKeyError("greeks", "a level sampler has no model to take them of: remove them")
        check_distinct("greeks", [each.greek.name for each in self.planned_greeks])
        for estimator in self.estimators:
            for greek in self.greeks:
                if not estimator.shares_samples:
                    raise BadKeyError("greeks", f"{estimator.label} gives no {greek.name}: use mc, mlmc or mlqmc")
                if greek.target and not estimator.needs_epsilon:
                    fix = "list the Greeks without targets, or remove the budget"
                    raise BadKeyError("greeks", f"a fixed budget cannot aim at a target for {greek.name}: {fix}")

    def _check_scheme(self, problem: Problem) -> None:
        scheme = self.scheme
        if self._needs_dates(problem):
            raise BadKeyError(
                "payoff",
                f"under {self.model.name} no scheme has an honest error for a {self.payoff.name} that is watched "
                "continuously: give it dates, such as 'dates: 252' for daily ones over a year",
            )
        if isinstance(scheme, Auto):
            if not self.candidate_schemes(problem):
                raise BadKeyError("scheme", why_none_applies(problem, self.required_features))
        elif refusal := refusal_of(scheme, problem, self.required_features):
            others = [other.name for other in self.candidate_schemes(problem) if other.name != scheme.name]
            raise BadKeyError("scheme", f"{scheme.name} {refusal}" + (f"; use {one_of(others)}" if others else ""))

    def _needs_dates(self, problem: Problem) -> bool:
        if not isinstance(problem.payoff, DoubleBarrier) or problem.dates or applicable_schemes(problem, {}):
            return False
        return bool(applicable_schemes(Problem(self.model, problem.payoff.model_copy(update={"dates": 1})), {}))

    @property
    def required_features(self) -> dict[Feature, str]:
        """Each feature of a scheme that an estimator requires, and that estimator's name."""
        study = {Feature.CONTROLS: "convergence.controls"} if self.convergence and self.convergence.controls else {}
        greeks = {Feature.GREEKS: self.greeks[0].name} if self.greeks else {}
        return study | greeks | {feature: each.name for each in self.estimators if (feature := each.requires())}

    @property
    def deepest_named_level(self) -> int:
        """The finest level that the convergence study, or an estimator with a budget, asks for by number."""
        named = [
            *_listed(self.convergence.levels if self.convergence else None),
            *(e.fixed_level for e in self.estimators),
        ]
        return max(level or 0 for level in named)

    def moved(self, values: Mapping[tuple[str, ...], Any], context: str | None) -> "Case":
        """A copy with other values at these paths of keys, checked again."""
        skipped: dict[tuple[str, ...], Any] = {("convergence",): False} if self.convergence is None else {}
        return with_values(self, {**skipped, **values}, context)

    def problem(self, purpose: Purpose = "price") -> Problem:
        return Problem(self.model, self.settled_payoff, purpose)

    def variation(self, greek: Greek) -> Variation:
        return Variation(self.model, self.payoff, greek.key, _settled_payoff)

    @cached_property
    def planned_greeks(self) -> tuple[Stencil | NoStencil, ...]:
        """Each Greek's stencil, or why it has none here. The Greek's name is spelled as its model spells it."""
        planned, variations = list[Stencil | NoStencil](), dict[str, Variation]()
        for greek in self.greeks:
            try:
                variation = variations[greek.key] = variations.get(greek.key) or self.variation(greek)
            except NoGreekError as reason:
                raise BadKeyError("greeks", f"{greek.name} {reason}") from None
            spelled = greek._replace(name=variation.key) if greek.name == greek.key else greek
            try:
                planned.append(sampled_stencil(spelled, variation))
            except NoGreekError as reason:
                planned.append(NoStencil(spelled, str(reason)))
        return tuple(planned)

    @property
    def stencils(self) -> tuple[Stencil, ...]:
        return tuple(each for each in self.planned_greeks if isinstance(each, Stencil))

    def candidate_schemes(self, problem: Problem | None = None) -> list[Method]:
        return applicable_schemes(problem or self.problem(), self.required_features)

    @property
    def settled(self) -> Settled | None:
        return _settled(self.model, self.payoff)

    @property
    def settled_payoff(self) -> Payoff:
        return _settled_payoff(self.model, self.payoff)

    @property
    def labels(self) -> list[str]:
        """What the tables call each estimator."""
        return short_labels(self.estimators)

    @property
    def accuracies(self) -> tuple[float, ...]:
        """The target errors as they were given: absolute or relative."""
        return self.epsilon or self.relative_epsilon

    def accuracies_of(self, estimator: Estimator) -> tuple[float | None, ...]:
        return self.accuracies or (() if estimator.needs_epsilon else (None,))

    @property
    def estimate_count(self) -> int:
        return self.repeats * sum(len(self.accuracies_of(estimator)) for estimator in self.estimators)

    def describe(self) -> dict[str, Any]:
        absent = ("model", "payoff") if isinstance(self.scheme, LevelSampler) else ()
        unused = [key for key in ("relative_epsilon", "greeks") if not getattr(self, key)]
        described = super().describe() | {"greeks": dict(self.greeks)}
        return {"convergence": False} | {
            key: value for key, value in described.items() if key not in (*absent, *unused)
        }


def _settled(model: Model, payoff: Payoff) -> Settled | None:
    return settle(payoff, model.spots) or ruined_at_once(model, payoff)


def _settled_payoff(model: Model, payoff: Payoff) -> Payoff:
    settled = _settled(model, payoff)
    return settled.payoff if settled else payoff
