"""Multilevel Monte Carlo experiments for jump processes.

The names in `__all__` are the public API; docs/python.md describes them. They are imported on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from levyexp.version import __version__

if TYPE_CHECKING:
    from levyexp.api import load, run
    from levyexp.config.experiment import Experiment
    from levyexp.errors import InputError, LevyexpError, SamplingError
    from levyexp.tables.result import Result

_HOMES = {
    "api": "load run",
    "config.experiment": "Experiment",
    "errors": "InputError LevyexpError SamplingError",
    "tables.result": "Result",
}

__all__ = ["Experiment", "InputError", "LevyexpError", "Result", "SamplingError", "__version__", "load", "run"]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"levyexp.{module}"), name)
    raise AttributeError(f"module 'levyexp' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
