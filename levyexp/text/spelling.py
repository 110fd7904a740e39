"""Numbers and names as people type them. Numbers are parsed, never evaluated."""

import math
import numbers
import re
import unicodedata
from functools import lru_cache
from typing import Annotated

from pydantic import BeforeValidator, Field

_DECIMAL = r"[+-]?(?:\d+(?:_\d+)*(?:\.(?:\d+(?:_\d+)*)?)?|\.\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL}) *(?:(/|\^|\*\*) *(?:({_DECIMAL})|\( *({_DECIMAL}) *\))|(%))?")
_LONGEST_NUMBER = 100
# What word processors put in place of a minus sign, and round a word.
_TYPESET = str.maketrans(dict.fromkeys("−–‐‑", "-") | dict.fromkeys("“”‘’", ""))
_GREEK = {"α": "alpha", "β": "beta", "ε": "epsilon", "η": "eta", "λ": "lambda", "σ": "sigma"}
_GREEK |= {"γ": "gamma", "δ": "delta", "θ": "theta", "κ": "kappa", "μ": "mu", "ν": "nu", "ξ": "xi", "ρ": "rho"}


def shown(value: object) -> str:
    """A value quoted for a message, and never long."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def parse_number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise ValueError(f"expected a number, not {shown(value)}")
    try:
        number = _parse_text(value) if isinstance(value, str) else float(value)
    except ZeroDivisionError:
        raise ValueError(f"{shown(value)} divides by zero") from None
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{shown(value)} is not a finite number")
    return number


def _parse_text(typed: str) -> float:
    # Not NFKC, which would read 10² as 102.
    text = " ".join(typed.translate(_TYPESET).lower().split())
    match = _NUMBER.fullmatch(text) if len(text) <= _LONGEST_NUMBER else None
    if match is None:
        if re.search(r"\d, ?\d", text):
            raise ValueError(
                f"{shown(typed)} has a comma: write decimals with a point (0.2), thousands without a comma (1000), "
                "and a list in brackets ([0.1, 0.01])"
            )
        raise ValueError(f"{shown(typed)} is not a number: write it like 0.2, 1e-3, 90/365, 2^-9 or 5%")
    left, operator, right, bracketed, percent = match.groups()
    if percent:
        return float(left) / 100
    if operator is None:
        return float(left)
    operand = float(right or bracketed)
    if operator == "/":
        return float(left) / operand
    return math.copysign(abs(float(left)) ** operand, float(left))


def parse_integer(value: object) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, str) and re.fullmatch(r"[0-9]{1,60}", value.strip()):
        return int(value)  # exact beyond 2^53, for seeds
    number = parse_number(value)
    if not number.is_integer():
        raise ValueError(f"expected a whole number, not {shown(value)}")
    return int(number)


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """The spelling by which keys and names are matched: 'β-Class' and 'beta_class' fold to the same text."""
    letters = unicodedata.normalize("NFKD", name.translate(_TYPESET)).casefold()
    plain = "".join(_GREEK.get(letter, letter) for letter in letters if not unicodedata.combining(letter))
    return "_".join(plain.replace("-", " ").split())


def is_off(value: object) -> bool:
    """Whether it turns a key off, as `false` does."""
    return isinstance(value, bool | str) and fold(str(value)) in ("false", "no", "off", "none")


def _fold_text(value: object) -> object:
    return fold(value) if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(parse_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(parse_number)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(parse_number)]
Count = Annotated[int, Field(ge=0), BeforeValidator(parse_integer)]
AnyCase = BeforeValidator(_fold_text)
