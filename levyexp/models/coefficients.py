"""The coefficients of a user's equation, apart from the class that defines them.

A method that is a coefficient of another base class would be ignored in silence, so it is refused.
"""

import inspect
from collections.abc import Iterator, Sequence
from types import CodeType
from typing import Any, NamedTuple

import numpy as np

from levyexp.component import Component, is_built_in


class Coefficients(NamedTuple):
    """Methods of (t, x) of a user's model, named in the order in which the kernels read them."""

    model: Component
    names: tuple[str, ...]

    @property
    def functions(self) -> list[Any]:
        return [getattr(type(self.model), name) for name in self.names]

    @property
    def parameters(self) -> dict[str, float]:
        """The model's numeric parameters, which are all that compiled code can read."""
        values = {name: getattr(self.model, name) for name in type(self.model).model_fields}
        return {name: value for name, value in values.items() if isinstance(value, int | float)}

    def without(self, unread: str) -> "Coefficients":
        return self._replace(names=tuple(name for name in self.names if name != unread))

    def fault_at(self, time: float, state: Sequence[float]) -> str:
        """Which coefficient has no finite value here."""
        for name in self.names:
            try:
                values = evaluate(self.model, name, state, time)
            except ValueError as fault:
                return str(fault)
            if not np.isfinite(values).all():
                return f"{name}(t, x) is {values[~np.isfinite(values)][0]} at {_place(time, state)}"
        return f"a coefficient failed at {_place(time, state)}"


def evaluate(model: Component, name: str, state: Sequence[float], time: float) -> np.ndarray:
    """A coefficient's value from Python, with a row for each component."""
    try:
        value = getattr(model, name)(time, tuple(state) if len(state) > 1 else state[0])
        array = np.asarray(value, float)
    except Exception as error:
        raise ValueError(f"{name}(t, x) failed at {_place(time, state)}: {type(error).__name__}: {error}") from None
    if len(state) > 1 and array.shape[:1] != (len(state),):
        raise ValueError(f"{name}(t, x) must return a tuple with an entry for each of {len(state)} components")
    return array.reshape(len(state), array.size // len(state))


def _place(time: float, state: Sequence[float]) -> str:
    numbers = ", ".join(f"{value:.6g}" for value in state)
    return f"t = {time:.6g}, x = {numbers if len(state) == 1 else f'({numbers})'}"


# What each public base class reads of a user's class, with the arguments of each.
_COEFFICIENTS = {
    "SDE": {
        "start": (),
        "drift": ("t", "x"),
        "diffusion": ("t", "x"),
        "diffusion_derivative": ("t", "x"),
        "jump": ("t", "x"),
        "jumps": (),
    },
    "LevySDE": {"start": (), "driver": (), "coefficient": ("t", "x")},
    "LevyProcess": {"exponent": ("z",), "strip": ()},
}
_WHAT_IT_IS = {
    "SDE": "dX = drift dt + diffusion dW + jump dJ",
    "LevySDE": "dX = coefficient dZ",
    "LevyProcess": "given by its exponent",
}


def check_no_foreign_coefficient(model: Any, base: str) -> None:
    """Raises `ValueError` for a method with the name and the arguments of a coefficient that `base` does not read.

    A method that another of the user's methods calls is a helper, whatever its name.
    """
    foreign = {
        name: (other, arguments)
        for other, coefficients in _COEFFICIENTS.items()
        for name, arguments in coefficients.items()
        if name not in _COEFFICIENTS[base] and _takes(model, name, len(arguments))
    }
    for name in sorted(foreign.keys() - set(_names_used(type(model), set(foreign)) if foreign else ())):
        other, arguments = foreign[name]
        raise ValueError(
            f"{name}({', '.join(arguments)}) would be ignored, as a levyexp.{base} is {_WHAT_IT_IS[base]} alone: "
            f"derive the class from levyexp.{other}, or remove or rename the method"
        )


def _takes(model: Any, name: str, count: int) -> bool:
    """Whether the model has a method of this name with so many arguments."""
    is_method = inspect.isroutine(inspect.getattr_static(type(model), name, None)) and callable(getattr(model, name))
    return is_method and len(inspect.signature(getattr(model, name)).parameters) == count


def _names_used(owner: Any, leaving_out: set[str]) -> Iterator[str]:
    """The attributes and globals that the user's methods and properties read."""
    for each in owner.__mro__:
        for name, member in vars(each).items() if not is_built_in(each) else ():
            wrapped = (getattr(member, holder, None) for holder in ("fget", "func", "__func__"))
            code = getattr(inspect.unwrap(next(filter(callable, wrapped), member)), "__code__", None)
            if isinstance(code, CodeType) and name not in leaving_out:
                yield from _names_in(code)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)
