"""Multilevel Monte Carlo experiments for jump processes.

The names in `__all__` are the public API; docs/python.md describes them. They are imported on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from levyexp.api import load, reference, run, sample
    from levyexp.config.experiment import Experiment
    from levyexp.errors import InputError, LevyexpError, SamplingError
    from levyexp.models.jumps import DoubleExponentialJumps, LogNormalJumps, NormalJumps
    from levyexp.models.levy_process import LevyProcess
    from levyexp.models.sde import SDE, LevySDE
    from levyexp.payoffs.base import Payoff
    from levyexp.payoffs.summary import Needs, PathSummary
    from levyexp.plugins import register
    from levyexp.results.result import Result
    from levyexp.schemes.custom import LevelSampler

__version__ = "0.1.0"

_HOMES = {
    "api": "load reference run sample",
    "config.experiment": "Experiment",
    "errors": "InputError LevyexpError SamplingError",
    "models.jumps": "DoubleExponentialJumps LogNormalJumps NormalJumps",
    "models.levy_process": "LevyProcess",
    "models.sde": "SDE LevySDE",
    "payoffs.base": "Payoff",
    "payoffs.summary": "Needs PathSummary",
    "plugins": "register",
    "schemes.custom": "LevelSampler",
    "results.result": "Result",
}

__all__ = [
    "SDE",
    "DoubleExponentialJumps",
    "Experiment",
    "InputError",
    "LevelSampler",
    "LevyProcess",
    "LevySDE",
    "LevyexpError",
    "LogNormalJumps",
    "Needs",
    "NormalJumps",
    "PathSummary",
    "Payoff",
    "Result",
    "SamplingError",
    "__version__",
    "load",
    "reference",
    "register",
    "run",
    "sample",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"levyexp.{module}"), name)
    raise AttributeError(f"module 'levyexp' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
