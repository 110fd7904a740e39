"""Methods of a user's model that belong to another base class, and would otherwise be ignored in silence."""

import inspect
from collections.abc import Iterator
from types import CodeType
from typing import Any

from levyexp.component import is_built_in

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
