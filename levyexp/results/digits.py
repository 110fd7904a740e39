"""Numbers with as many digits as their errors make meaningful."""

import math
from typing import Any

_OF_ESTIMATE = ("value", "ci_low", "ci_high", "reference")
_OF_SAMPLE = {"mean": "variance", "abs_mean": "variance", "mean_diff": "variance_diff", "abs_diff": "variance_diff"}
_STYLES = {"std_error": "#.2g", "bias": "#.2g", "seconds": "#.2g", "consistency": ".2f", "coverage": ".3f"}
_LONGEST_FIXED = 7  # zeros, before a number is written with an exponent


def number(value: float | None, style: str = ".3g") -> str:
    return "–" if value is None or math.isnan(value) else format(value, style)


def to_precision(value: float, error: float) -> str:
    """The value, down to the second digit of its error."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return number(value, ".8g")
    last, first = math.floor(math.log10(error)) - 1, math.floor(math.log10(max(abs(value), error)))
    if first - last > 12:
        return f"{value:.8g}"
    if abs(first) > _LONGEST_FIXED:
        return f"{round(value, -last):.{first - last}e}"
    return f"{round(value, -last) + 0:.{max(-last, 0)}f}"


def sure_digits(value: float | None, error: float, most: int = 8) -> str:
    """A true value, down to the last digit whose unit is above its error, and with at most so many digits."""
    if value is None or not value or not 0 < error < math.inf or math.isnan(value):
        return number(value, f".{most}g")
    digits = math.floor(math.log10(abs(value))) - math.ceil(math.log10(error)) + 1
    return f"{value:.{most}g}" if digits >= most else f"{value:#.{max(digits, 1)}g}".replace(".e", "e").rstrip(".")


def cell(row: dict[str, Any], column: str) -> str:
    """A number from any of a run's tables. A true value whose own error is unknown is rounded as its estimate is."""
    value = row[column]
    if isinstance(value, int):
        return str(value)
    if column == "reference" and not math.isnan(row.get("reference_error", math.nan)):
        return sure_digits(value, row["reference_error"])
    if column in _OF_ESTIMATE:
        return to_precision(value, math.hypot(row["std_error"], 0 if math.isnan(row["bias"]) else row["bias"]))
    if column in _OF_SAMPLE:
        return to_precision(value, math.sqrt(row[_OF_SAMPLE[column]] / row["samples"]))
    if _is_typed(row, column):
        return number(value, ".10g")
    if value == 0 or (column == "cost" and value.is_integer() and value < 1e4):
        return f"{value:.0f}"
    return number(value, _STYLES.get(column, "#.3g")).removesuffix(".")


def _is_typed(row: dict[str, Any], column: str) -> bool:
    """Whether the config gave this number: a swept key or a target, but not the ε that a relative target came to."""
    if column == "epsilon":
        return math.isnan(row.get("relative_epsilon", math.nan))
    return "." in column or column in ("relative_epsilon", "target")
