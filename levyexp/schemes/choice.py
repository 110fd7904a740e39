"""Which schemes serve a problem: the one place where what a scheme declares meets what a problem asks."""

from levyexp.component import Feature, Registry
from levyexp.payoffs.terminal import MaxCall
from levyexp.schemes.candidates import CANDIDATES
from levyexp.schemes.custom import method_of
from levyexp.schemes.problem import Problem
from levyexp.schemes.scheme import Method, Scheme

SCHEMES: Registry[Scheme] = Registry("scheme", Scheme)

_NEEDS_IN_WORDS = {
    "extremum_time": "time of the maximum",
    "logarithms": "logarithm",
    "corridor": "double barrier",
    "cash_at_hit": "payment at the hit",
}


class Auto(Scheme):
    """The scheme that should be cheapest, by a rule of thumb or on a long run by pilots. The run says which and why."""

    name = "auto"


def refusal_of(scheme: Scheme, problem: Problem, required: dict[Feature, str]) -> str | None:
    """Why a scheme other than `auto` cannot serve, as the end of a sentence that starts with its name; or None.

    `required` maps each feature that is needed to the estimator that needs it.
    """
    method = method_of(scheme)
    if method.reads and not problem.offers(method.reads):
        return f"needs {method.serves}"
    if method.reads and not isinstance(problem.jump_measure(method.reads), method.draws):
        return f"cannot draw the jumps of {problem.model.name}, and needs {method.serves}"
    for need in problem.observed.asked:
        if need not in method.provides:
            reason = f", as {method.why_not[need]}" if need in method.why_not else ""
            return f"gives no {_NEEDS_IN_WORDS.get(need, need)}{reason}"
    if refusal := method.refusal(problem):
        return refusal
    lacking = sorted(required.keys() - method.features(problem))
    return f"offers no {lacking[0]} for this problem, which {required[lacking[0]]} needs" if lacking else None


def _default_methods() -> list[Method]:
    """Those that `auto` may choose. No other is built, so a scheme that is only registered changes no other config."""
    listed = {name for row in CANDIDATES for name in row.schemes}
    return [scheme() for name, scheme in SCHEMES.built_in.items() if name in listed and issubclass(scheme, Method)]


def applicable_schemes(problem: Problem, required: dict[Feature, str]) -> list[Method]:
    """Each scheme that serves the problem with its default options."""
    return [method for method in _default_methods() if refusal_of(method, problem, required) is None]


def why_none_applies(problem: Problem, required: dict[Feature, str]) -> str:
    """The refusals of the schemes that do serve this model for some payoff."""
    simplest = Problem(problem.model, MaxCall(strike=1, maturity=problem.maturity))
    methods = applicable_schemes(simplest, {}) or _default_methods()
    reasons = {refusal_of(method, problem, required): method.name for method in reversed(methods)}
    listed = "; ".join(f"{name} {reason}" for reason, name in reversed(reasons.items()))
    return f"no scheme serves {problem.payoff.name} under this {problem.model.name}: {listed}"
