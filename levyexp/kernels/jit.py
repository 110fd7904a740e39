"""The kinds of compiled function.

A `lane` function maps numbers to numbers and is inlined into vector loops. A `block` function loops over the lanes of
one block of paths. A `kernel` is called from Python, releases the GIL, and is cached on disk. Call a kernel with one
signature only: Numba's cache is safe between processes only then.

A `method` is a block function of a NamedTuple. It is how a loop is given one of its parts, since Numba cannot cache a
kernel that is passed a function.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numba
from numba.extending import overload_method

from levyexp.kernels.cache import disk_cache

Compiled = Callable[..., Any]

# No flag that assumes finite values: a NaN must reach the check for it. "numpy" drops the branch before each division.
OPTIONS: dict[str, Any] = {"fastmath": {"contract", "nsz", "arcp"}, "error_model": "numpy"}
# Compiled code allocates nothing, so it can do without Numba's runtime and its atomic reference counts.
_INTERNAL = {"_nrt": False, "no_cfunc_wrapper": True}
_method_names: set[str] = set()


def lane(function: Callable[..., Any]) -> Compiled:
    return numba.njit(forceinline=True, **_INTERNAL, **OPTIONS)(function)


def block(function: Callable[..., Any]) -> Compiled:
    return numba.njit(**_INTERNAL, **OPTIONS)(function)


def method(function: Callable[..., Any]) -> Callable[..., Any]:
    """The body is chosen by the tuple's class when the caller is compiled. Methods of one name take like arguments."""
    name = function.__name__
    if name not in _method_names:
        _method_names.add(name)

        @overload_method(numba.types.BaseNamedTuple, name, strict=False, jit_options=_INTERNAL | OPTIONS)
        @wraps(function)  # Numba reads the signature from this
        def choose(owner: Any, *arguments: Any) -> Any:
            return getattr(owner.instance_class, name, None)

    return function


def kernel(function: Callable[..., Any], **options: Any) -> Compiled:
    compiled = numba.njit(nogil=True, **_INTERNAL, **(OPTIONS | options))(function)
    if cache := disk_cache(function):
        compiled._cache = cache  # what `cache=True` does, with Numba's own class
    return compiled


def summing_kernel(function: Callable[..., Any]) -> Compiled:
    """A kernel that may reorder additions, without which a sum cannot be vectorised."""
    return kernel(function, fastmath=OPTIONS["fastmath"] | {"reassoc"})
