"""The Greeks that a config can name."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from levyexp.text.hints import suggest
from levyexp.text.spelling import fold, is_list, is_off, parse_number, shown

MOST_GREEKS = 30
NAMED_GREEKS = {
    "delta": "model.spot",
    "gamma": "model.spot",
    "vega": "model.sigma",
    "rho": "model.rate",
    "theta": "payoff.maturity",
}


class Greek(NamedTuple):
    name: str
    target: float | None = None
    """The root mean square error to reach. With none, it takes the price's samples."""

    @property
    def key(self) -> str:
        """The parameter that it is the derivative by."""
        return NAMED_GREEKS.get(self.name, self.name)

    @property
    def order(self) -> int:
        return 2 if self.name == "gamma" else 1

    @property
    def sign(self) -> int:
        return -1 if self.name == "theta" else 1


def parse_greeks(given: Any) -> tuple[Greek, ...]:
    """From a name, a list of names, or a mapping of names to targets. A list may also hold such mappings."""
    if is_off(given):
        return ()
    if isinstance(given, str) and "," in given:
        raise ValueError("put a list in brackets, as [delta, gamma]")
    entries = list(given) if is_list(given) and not isinstance(given, Greek) else [given]
    if len(entries) > MOST_GREEKS:
        raise ValueError(f"has more than the limit of {MOST_GREEKS} entries")
    greeks = []
    for entry in entries:
        if isinstance(entry, Greek):
            greeks.append(entry)
        elif isinstance(entry, Mapping):
            greeks += [Greek(_name(name), _target(name, target)) for name, target in flattened(entry).items()]
        else:
            greeks.append(Greek(_name(entry)))
    if len(greeks) > MOST_GREEKS:
        raise ValueError(f"has more than the limit of {MOST_GREEKS} entries")
    return tuple(greeks)


def flattened(given: Mapping[Any, Any]) -> dict[str, Any]:
    """A nested mapping with its keys dotted, since `--set greeks.model.Y=0.01` gives {model: {Y: 0.01}}."""
    flat: dict[str, Any] = {}
    for key, value in given.items():
        below = flattened(value).items() if isinstance(value, Mapping) else [("", value)]
        flat |= {f"{key}.{rest}".removesuffix("."): target for rest, target in below}
    return flat


def _name(given: Any) -> str:
    section, _, parameter = str(given).partition(".")
    if fold(section) == "model" and parameter.strip():
        return f"model.{parameter.strip()}"
    if not isinstance(given, str) or fold(given) not in NAMED_GREEKS:
        raise ValueError(f"unknown Greek {shown(given)}; {suggest(str(given), [*NAMED_GREEKS, 'model.<parameter>'])}")
    return fold(given)


def _target(name: str, given: Any) -> float | None:
    if given is not None and not 1e-50 <= parse_number(given) <= 1e50:
        raise ValueError(f"the target error of {name} must be above 0, not {shown(given)}")
    return None if given is None else parse_number(given)
