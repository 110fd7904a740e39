"""The kinds of compiled function.

A `lane` function maps numbers to numbers and is inlined into vector loops. A `block` function loops over the lanes of
one block of paths. A `kernel` is called from Python, releases the GIL, and is cached on disk. Call a kernel with one
signature only: Numba's cache is safe between processes only then.

Numba cannot cache a kernel that is passed a function. So a loop is given its parts as NamedTuples, and calls their
methods through stubs that are marked `by_class`.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import overload

from levyexp.kernels.cache import disk_cache

Compiled = Callable[..., Any]

# No flag that assumes finite values: a NaN must reach the check for it. "numpy" drops the branch before each division.
OPTIONS: dict[str, Any] = {"fastmath": {"contract", "nsz", "arcp"}, "error_model": "numpy"}
# Compiled code allocates nothing, so it can do without Numba's runtime and its atomic reference counts.
_INTERNAL = {"_nrt": False, "no_cfunc_wrapper": True}


def _inner(function: Callable[..., Any], **options: Any) -> Compiled:
    # The wrapper that lets Python call a function can take longer to compile than the function. A private one has none,
    # and must be called from compiled code only.
    return numba.njit(no_cpython_wrapper=function.__name__.startswith("_"), **_INTERNAL, **OPTIONS, **options)(function)


def lane(function: Callable[..., Any]) -> Compiled:
    return _inner(function, forceinline=True)


def block(function: Callable[..., Any]) -> Compiled:
    return _inner(function)


def inline(function: Callable[..., Any]) -> Compiled:
    """A block function that mostly calls others. Compiled by itself, it would have all of them optimised once more."""
    return _inner(function, inline="always")


def by_class(stub: Callable[..., Any]) -> Compiled:
    """In compiled code, `stub(owner, ...)` runs the method of that name of the NamedTuple `owner`, as a block function.

    The method is chosen when the caller is compiled, so the choice costs nothing at run time.
    """

    # Not `overload_method`, which would take this name from every NamedTuple, a user's parameters among them.
    @overload(stub, strict=False, jit_options=_INTERNAL | OPTIONS)
    def choose(owner: Any, *arguments: Any) -> Any:
        return getattr(owner.instance_class, stub.__name__)

    return stub


def kernel(function: Callable[..., Any], **options: Any) -> Compiled:
    compiled = numba.njit(nogil=True, **_INTERNAL, **(OPTIONS | options))(function)
    if cache := disk_cache(function):
        compiled._cache = cache  # what `cache=True` does, with Numba's own class
    return compiled


def summing_kernel(function: Callable[..., Any]) -> Compiled:
    """A kernel that may reorder additions, without which a sum cannot be vectorised."""
    return kernel(function, fastmath=OPTIONS["fastmath"] | {"reassoc"})
