"""The keys in works.bib of what a case uses. A user's own class has none, unless a table here has its name."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from levyexp.component import Component, Feature
from levyexp.config.case import Case
from levyexp.config.catalogue import SECTIONS
from levyexp.estimators.base import Estimator
from levyexp.estimators.mlmc import Multilevel
from levyexp.payoffs.base import Constant
from levyexp.schemes import Auto
from levyexp.schemes.euler.scheme import Euler
from levyexp.schemes.increments.option import ExactIncrements, why_not_direct
from levyexp.schemes.problem import Problem
from levyexp.schemes.scheme import Method, Scheme
from levyexp.schemes.small_jump_euler.scheme import SmallJumpEuler
from levyexp.schemes.sticks.scheme import GaussianStickBreaking, StickBreaking, TemperedStickBreaking
from levyexp.text.spelling import fold

Works = dict[str, tuple[str, ...]]

MODEL_WORKS: Works = {
    "gbm": ("black1973pricing",),
    "merton": ("merton1976option",),
    "kou": ("kou2002jump",),
    "tempered_stable": ("carr2002fine", "cont2004financial"),
    "cgmy": ("carr2002fine",),
    "beta_class": ("kuznetsov2010wiener",),
    "variance_gamma": ("madan1998variance",),
    "nig": ("barndorffnielsen1998processes",),
    "meixner": ("schoutens2002meixner",),
    "heston": ("heston1993closed", "lord2010comparison"),  # the example plugin, which uses full truncation
}
PAYOFF_WORKS: Works = {
    "ulcer": ("gonzalezcazares2023monte",),
    "log_lookback": ("ferreirocastilla2014multilevel",),
}
SCHEME_WORKS: Works = {
    "tsb": ("gonzalezcazares2023monte", "gonzalezcazares2022geometrically"),
    "sb": ("gonzalezcazares2022geometrically",),
    "sbg": ("gonzalezcazares2022simulation",),
    "walk": ("giles2017multilevel",),
    "wiener_hopf": ("ferreirocastilla2014multilevel", "kuznetsov2011wiener"),
    "euler": ("abdullemultilevel",),
    "jump_adapted_euler": ("abdullemultilevel",),
    "milstein": ("xia2012multilevel", "giles2007improved"),
    "weak_euler": ("belomestny2017multilevel",),
    "small_jump_euler": ("belomestny2017multilevel",),
}
ESTIMATOR_WORKS: Works = {
    "mlmc": ("giles2008multilevel", "giles2015multilevel"),
    "mc": ("glasserman2004monte",),
    "mc_antithetic": ("glasserman2004monte",),
    "mc_control": ("glasserman2004monte",),
    "mlmc_control": ("giles2008multilevel", "giles2015multilevel", "glasserman2004monte"),
    "unbiased": ("rhee2015unbiased", "mcleish2011general", "vihola2018unbiased"),
    "mlqmc": ("giles2009multilevel", "sobol1967distribution", "joe2008constructing"),
}
# By what they are cited for. They are in the bibliography, but no config cites them.
BACKGROUND_WORKS: Works = {
    "merging the moments of batches": ("pebay2008formulas",),
    "the streams of random numbers": ("steele2014fast",),
    "an order of convergence in the figure wiener_hopf/fig1": (
        "dereich2011multilevel",
        "dereich2011gaussian",
        "jacod2005approximate",
    ),
}


class Citation(NamedTuple):
    key: str
    subject: str
    """What the work is cited for. It holds no text of a user's."""


class Technique(Enum):
    """A part of a scheme or an estimator that has a source of its own: what it is, and then its keys."""

    TABLE = "increments from a table of quantiles", "chen2012simulating"
    SURVIVAL = "paths drawn given survival", "glasserman2001conditioning"
    STABLE_DRAWS = "stable increments", "chambers1976method"
    SMALL_JUMPS = "small jumps made Gaussian", "asmussen2001approximations"
    STICKS_ON_DATES = "stick-breaking on dates", "spitzer1956combinatorial"
    GRID_EXTREMUM = "the bias of an extremum on a grid", "asmussen1995discretization"
    WEIGHT_CONTROLS = "the control variates of tsb", "gonzalezcazares2023monte"
    CLASSIC_RULE = "the classic stopping rule", "giles2008multilevel", "belomestny2017multilevel"

    @property
    def citations(self) -> list[Citation]:
        subject, *keys = self.value
        return [Citation(key, subject) for key in keys]


def all_citations() -> list[Citation]:
    """Everything that any work is cited for."""
    tables = {"model": MODEL_WORKS, "payoff": PAYOFF_WORKS, "scheme": SCHEME_WORKS, "estimator": ESTIMATOR_WORKS}
    return [
        *(citation for kind, works in tables.items() for name in works for citation in _named(kind, name, works)),
        *(citation for technique in Technique for citation in technique.citations),
        *(Citation(key, subject) for subject, keys in BACKGROUND_WORKS.items() for key in keys),
    ]


def case_citations(case: Case) -> Iterator[Citation]:
    """Those that follow from the config alone, which leaves out the choice of `auto`."""
    yield from _of_component("model", case.model, MODEL_WORKS)
    yield from _of_component("payoff", case.payoff, PAYOFF_WORKS)
    for estimator in case.estimators:
        yield from _estimator_citations(estimator)
    if not isinstance(case.scheme, Auto):
        yield from scheme_citations(case.scheme, case, case.problem())


def scheme_citations(scheme: Scheme, case: Case, problem: Problem, from_table: bool | None = None) -> list[Citation]:
    """`from_table` says whether a table gives the increments, where the sampler has been built."""
    if isinstance(problem.payoff, Constant):  # nothing is simulated
        return []
    techniques = _techniques(scheme, case, problem, from_table)
    return _of_component("scheme", scheme, SCHEME_WORKS) + [each for used in techniques for each in used.citations]


def _of_component(kind: str, component: Component, works: Works) -> list[Citation]:
    """A user's class that replaces a built-in one does not get its entry."""
    return [] if SECTIONS[kind].replacement_note(component) else _named(kind, component.name, works)


def _named(kind: str, name: str, works: Works) -> list[Citation]:
    return [Citation(key, f"the {kind} {fold(name)}") for key in works.get(fold(name), ())]


def _estimator_citations(estimator: Estimator) -> list[Citation]:
    if isinstance(estimator, Multilevel) and estimator.rule == "classic" and estimator.needs_epsilon:
        return [Citation("giles2008multilevel", "the estimator mlmc"), *Technique.CLASSIC_RULE.citations]
    return _named("estimator", estimator.name, ESTIMATOR_WORKS)


def _techniques(scheme: Scheme, case: Case, problem: Problem, from_table: bool | None) -> Iterator[Technique]:
    if isinstance(scheme, ExactIncrements):
        if from_table is None and (scheme.increments or why_not_direct(problem)):
            from_table = scheme.increments != "direct"
        if from_table:
            yield Technique.TABLE
        elif from_table is not None and problem.levy.jumps.index > 0:
            yield Technique.STABLE_DRAWS
    if isinstance(scheme, TemperedStickBreaking):
        yield Technique.STABLE_DRAWS
        if Feature.CONTROLS in case.required_features:
            yield Technique.WEIGHT_CONTROLS
    if isinstance(scheme, StickBreaking) and problem.dates and problem.bounds.has_extremum:
        yield Technique.STICKS_ON_DATES
    if isinstance(scheme, GaussianStickBreaking | SmallJumpEuler) and _has_small_jumps(scheme, problem):
        yield Technique.SMALL_JUMPS
    if isinstance(scheme, Euler) and problem.has_continuous_extremum:
        yield Technique.GRID_EXTREMUM


def _has_small_jumps(scheme: Method, problem: Problem) -> bool:
    return scheme.reads is not None and not problem.jump_measure(scheme.reads).is_compound_poisson
