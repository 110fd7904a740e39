"""What is wrong with a config, in short messages that give the file, the line, the key and the fix.

`explain` words Pydantic's findings. `unknown_words` finds each key or name that means nothing, and says what it may
have been meant as. A model that the literature gives by other parameters gets the lines to write instead.
"""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from pydantic import ValidationError

from levyexp.component import Registry, is_built_in, unknown_key
from levyexp.config.case import Case, Convergence
from levyexp.config.catalogue import SECTIONS
from levyexp.config.tree import Tree, locate
from levyexp.errors import BadKeyError
from levyexp.text.hints import did_you_mean, is_everyday, meant_by, one_of
from levyexp.text.spelling import fold, is_list, parse_number, shown

_MOST_SHOWN = 5
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_MOST_KEYS = 80  # only so many of one mapping are looked at, since no more could be listed
_FILE_KEYS = ("title", "cases")
_TOP_KEYS = [*_FILE_KEYS, "sweep", *Case.model_fields]
_ELSEWHERE = {
    "heston": "it is an example plugin: 'levyexp init plugins/heston' writes it, and a config",
    "cramer_lundberg": "it is kou with the payoff ruin: 'levyexp init cramer_lundberg' writes a config",
    **dict.fromkeys(("american", "bermudan"), "levyexp has no early exercise"),
    **dict.fromkeys(("workers", "threads", "n_jobs"), "it is no part of a config: use the option --workers"),
    **dict.fromkeys(("out", "output", "output_dir"), "it is no part of a config: use the option --out"),
}
_INITIALS = {"d": "down", "u": "up", "o": "out", "i": "in", "c": "call", "p": "put"}
_PAYOFF_WORDS = {
    **{word: {"type": word} for word in ("call", "put")},
    **{word: {"name": "barrier", "direction": word} for word in ("up", "down")},
    **{word: {"name": "barrier", "knock": word} for word in ("in", "out")},
    **{word: {"name": "asian", "average": word} for word in ("geometric", "arithmetic")},
    **{word: {"name": word} for word in ("european", "asian", "lookback", "digital", "barrier")},
    **{word: {} for word in ("and", "knock", "option", "fixed", "strike", "plain")},
    "vanilla": {"name": "european"},
    "binary": {"name": "digital"},
    "floating": {"strike": "floating"},
}
_STABLE_NAMES = ("stable", "alpha_stable", "levy_stable", "stable_process")
_CLOCK_VARIANCES = ("kappa", "nu", "k")


def explain(error: ValidationError, tree: Tree, source: str, case: str | None, point: str = "") -> str:
    lines = []
    for finding in error.errors()[:_MOST_SHOWN]:
        cause = finding.get("ctx", {}).get("error")
        path = (*finding["loc"], *(cause.path if isinstance(cause, BadKeyError) else ()))
        key = ".".join(str(step)[:60] for step in path if not isinstance(step, int))
        where = [locate(tree, path, source), f"case {shown(case)}" if case else "", point, key]
        lines.append(": ".join([*filter(None, where), str(cause) if cause else _reason(finding)]))
    return "\n".join(lines)


def _reason(finding: Mapping[str, Any]) -> str:
    context, given = finding.get("ctx", {}), shown(finding["input"])
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"must be {words} {context[bound]:g}, not {given}"
    match finding["type"]:
        case "missing":
            return "is missing: add it"
        case "literal_error":
            return f"must be {context['expected']}, not {given}"
        case "model_type" | "dict_type":
            return f"expected a mapping of keys and values, not {given}"
        case "bool_parsing" | "bool_type":
            return f"must be true or false, not {given}"
        case "too_long":
            return f"has more than the limit of {context['max_length']} entries"
    return f"{finding['msg'][0].lower()}{finding['msg'][1:]}, not {given}"


class Finding(NamedTuple):
    origin: str
    key: str
    message: str


def unknown_words(tree: Tree, source: str) -> Iterator[Finding]:
    """A finding for each unknown key or name in one case's tree."""
    for key, value in islice(tree.items(), _MOST_KEYS):
        origin, section = locate(tree, [key], source), fold(key)
        if section in _FILE_KEYS:
            yield Finding(origin, key, "it belongs at the top of the file, and not in a case")
        elif section not in _TOP_KEYS:
            yield Finding(origin, key[:60], _key_hint(key, value, "", _TOP_KEYS))
        elif section == "convergence" and isinstance(value, Mapping):
            yield from _unknown_keys(Tree(value), section, list(Convergence.model_fields), origin)
        elif section in SECTIONS:
            for entry in value if is_list(value) else [value]:
                yield from _of_component(entry, section, origin)


def _of_component(given: Any, section: str, origin: str) -> Iterator[Finding]:
    if not isinstance(given, str | Mapping):
        return
    tree, registry = Tree(given if isinstance(given, Mapping) else {"name": given}), SECTIONS[section]
    origin_of_name, name = locate(tree, ["name"], origin), tree.take("name")
    component = registry.find(name)
    if section == "model" and (component is None or is_built_in(component)) and (lines := _lines_to_write(name, tree)):
        yield Finding(origin_of_name, section, lines)
    elif component:
        yield from _unknown_keys(tree, section, list(component.model_fields), origin)
    elif name is not None:
        message = f"unknown {registry.kind} {shown(name)}; {_name_hint(str(name)[:100], section)}"
        yield Finding(origin_of_name, f"{section}.name", message)
        # Its keys can be judged only if it is clear what was meant.
        meant = _payoff_terms(str(name)).get("name") if section == "payoff" else None
        if component := registry.find(meant or next(iter(_names_meant(str(name), registry)), None)):
            yield from _unknown_keys(tree, section, list(component.model_fields), origin)


def _unknown_keys(tree: Tree, section: str, valid: list[str], origin: str) -> Iterator[Finding]:
    known = set(map(fold, valid))
    for key, value in islice(tree.items(), len(valid) + _MOST_KEYS):
        if fold(key) not in known:
            yield Finding(locate(tree, [key], origin), f"{section}.{key[:60]}", _key_hint(key, value, section, valid))


def _key_hint(key: str, value: Any, section: str, valid: list[str]) -> str:
    """The message for an unknown key. A word that is known in any section goes before a near spelling in this one."""
    if not key[:1].isdigit() and ":" not in key:
        for exactly in (True, False):
            if meant := meant_by(key, valid, exactly=exactly):
                return f"unknown key; {did_you_mean(meant)}"
            if hint := _ELSEWHERE.get(fold(key)) or _hint_elsewhere(key, value, section, exactly):
                return f"unknown key; {hint}"
    return unknown_key(key, valid)


def _hint_elsewhere(key: str, value: Any, section: str, exactly: bool) -> str:
    """Where else the key belongs: in another section, or to another model or payoff of this one; or nothing."""
    homes = {"": {each: list[str]() for each in _TOP_KEYS}, "convergence": _owners([Convergence])}
    homes |= {place: _owners(SECTIONS[place]) for place in ("payoff", "model", "scheme", "estimators")}
    found = {place: meant[0] for place, keys in homes.items() if (meant := meant_by(key, keys, exactly=exactly))}
    if not exactly:  # a near spelling of a key that few have is as likely something else
        found = {
            place: name for place, name in found.items() if place != section and len(homes[place][name]) not in (1, 2)
        }
    if is_everyday(key):
        found = {place: name for place, name in found.items() if place == section or not section}
    if not found:
        return ""

    def is_rare(place: str) -> bool:
        """Whether only one class there has the key, which makes it the less likely meaning."""
        return len(homes[place][found[place]]) == 1 and place != "convergence"

    place = min(found, key=lambda place: (fold(found[place]) != fold(key), is_rare(place), place != section))
    name, owners = found[place], homes[place][found[place]]
    if place == section:
        fix = f"only {' and '.join(owners)} {'has' if len(owners) == 1 else 'have'} that key"
    else:
        line = f"{name}: {shown(value)[1:-1] if isinstance(value, str | int | float) else '...'}"
        fix = f"it belongs under '{place}': indent it there" if place else "it belongs at the top, with no indent,"
        fix += f" as '{line}'"
        if place == "convergence":
            fix += ". That is for the study of levels; an estimate takes what its epsilon needs"
        elif place and len(owners) < len(list(SECTIONS[place])) / 2:
            fix += f", for {one_of(owners)}"
    return fix if fold(name) == fold(key) else f"{did_you_mean([name])} {fix[0].upper()}{fix[1:]}"


def _owners(classes: Any) -> dict[str, list[str]]:
    owners: dict[str, list[str]] = {}
    for each in classes:
        for key in each.model_fields:
            owners.setdefault(key, []).append(getattr(each, "name", ""))
    return owners


def _names_meant(name: str, registry: Registry[Any], exactly: bool = False) -> list[str]:
    return meant_by(name, [each.name for each in registry], are_keys=False, exactly=exactly)


def _name_hint(name: str, section: str) -> str:
    registry = SECTIONS[section]
    if hint := next(
        (hint for word, hint in _ELSEWHERE.items() if word in (fold(name), fold(name).split("_")[0])), None
    ):
        return hint
    if section == "payoff" and len(terms := _payoff_terms(name)) > 1:
        return f"did you mean '{terms['name']}'? Write {', '.join(f'{key}: {value}' for key, value in terms.items())}"
    if meant := _names_meant(name, registry):
        return did_you_mean(meant)
    for other, others in SECTIONS.items():
        if meant := _names_meant(name, others, exactly=True):
            return f"that is the name of {'an' if other[0] == 'e' else 'a'} {others.kind}: write '{other}: {meant[0]}'"
    return f"choose from {', '.join(each.name for each in registry)}, or give your own with --plugin"


def _payoff_terms(name: str) -> dict[str, str]:
    """The keys that spell out a name such as down_and_out_call, or DOC; none if some word of it is not known."""
    words = re.sub("(knock)(in|out)", r"\1_\2", fold(re.sub("([a-z])([A-Z])", r"\1_\2", name[:100]))).split("_")
    if re.fullmatch("[du][oi][cp]", words[0]):
        words[:1] = map(_INITIALS.__getitem__, words[0])
    if not all(word in _PAYOFF_WORDS for word in words):
        return {}
    if len({_PAYOFF_WORDS[word].get("name") for word in words} - {None, "european"}) > 1:  # as a digital barrier
        return {}
    terms = {"name": "lookback" if "floating" in words else "european"}
    for word in sorted(words, key=lambda word: word not in ("european", "vanilla")):
        terms |= _PAYOFF_WORDS[word]
    return terms


def _lines_to_write(name: object, given: Tree) -> str | None:
    """How to write the model of this name and these keys, if it is one that levyexp spells otherwise."""
    if fold(str(name)) in _STABLE_NAMES:
        return _stable(given)
    is_subordinated = any(given.spelling(key) for key in ("theta", *_CLOCK_VARIANCES))
    return _nig(given) if fold(str(name)) == "nig" and is_subordinated and not given.spelling("alpha") else None


def _number(given: Tree, *keys: str, default: float = math.nan) -> float:
    """The value of the first of these keys that is there; NaN if that is no number."""
    value = next((given.find(key) for key in keys if given.find(key) is not None), default)
    with suppress(ValueError):
        return parse_number(value)
    return math.nan


def _nig(given: Tree) -> str:
    """The process θ·G + σ·W(G), where the inverse Gaussian clock G has mean 1 and variance κ in a year."""
    sigma, theta, kappa = _number(given, "sigma"), _number(given, "theta", default=0), _number(given, *_CLOCK_VARIANCES)
    lines = "alpha: √(θ²/σ⁴ + 1/(κσ²)), beta: θ/σ², delta: σ/√κ"
    if min(sigma, kappa) > 1e-50 and max(sigma, kappa, abs(theta)) < 1e50 and not math.isnan(sigma + theta + kappa):
        beta, delta = theta / sigma**2, sigma / math.sqrt(kappa)
        lines = f"alpha: {math.hypot(beta, delta / sigma**2):.10g}, beta: {beta:.10g}, delta: {delta:.10g}"
    return f"nig has no theta or kappa, and its sigma adds a Brownian motion: in place of all three write {lines}"


def _stable(given: Tree) -> str:
    """The law S(α, β, scale) has the Lévy density c±/|x|^(1 + α), with c± = scale^α·(1 ± β)·Γ(1 + α)·sin(πα/2)/π."""
    alpha, skew = _number(given, "alpha", "index"), _number(given, "beta", "skew", default=0)
    scale, start = _number(given, "scale", "gamma", "sigma", "c", default=1), "it is tempered_stable with no tempering"
    if not (0 < alpha < 2 and abs(skew) <= 1 and 0 < scale < 1e50):
        alpha, skew, scale, start = 1.5, 0, 0.1, f"{start}, here for alpha 1.5, no skew and the scale 0.1"
    weight = scale**alpha * math.gamma(1 + alpha) * math.sin(math.pi * alpha / 2) / math.pi
    intensities = [
        _number(given, key, default=weight * (1 + sign * skew)) for key, sign in (("c_plus", 1), ("c_minus", -1))
    ]
    drift = "mean" if alpha > 1 else "drift" if alpha == 1 else "linear_drift"
    return (
        f"{start}: write name: tempered_stable, alpha: {alpha:g}, c_plus: {intensities[0]:.10g}, "
        f"c_minus: {intensities[1]:.10g}, lambda_plus: 0, lambda_minus: 0, {drift}: 0"
    )
