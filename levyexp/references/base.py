"""A deterministic value with its error estimate."""

from typing import NamedTuple


class NoReferenceError(Exception):
    """There is no method for this problem, or the method did not converge. The message says which."""


class Value(NamedTuple):
    value: float
    error: float = 0.0

    def plus(self, other: "Value | float", times: float = 1.0) -> "Value":
        value, error = other if isinstance(other, Value) else (other, 0.0)
        return Value(self.value + times * value, self.error + abs(times) * error)

    def times(self, factor: float) -> "Value":
        return Value(self.value * factor, self.error * abs(factor))
