"""Users' own models, payoffs and samplers, by name. Code is run only when a file is given as a plugin.

A plugin may import the user's own modules: those that are not installed, and so may change any day.
"""

import hashlib
import importlib
import inspect
import site
import sys
import sysconfig
import traceback
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from levyexp.component import Component
from levyexp.errors import InputError
from levyexp.models import MODELS
from levyexp.payoffs import PAYOFFS
from levyexp.schemes import SCHEMES

PLUGIN_MODULE_PREFIX = "levyexp_plugin_"

_sources: dict[str, tuple[bytes, str]] = {}
_imports: dict[str, dict[str, str]] = {}
T = TypeVar("T", bound=type[Component])


def own_modules() -> dict[str, str]:
    """A digest of the file of each of the user's own modules that is loaded, by the module's name."""
    libraries = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
    found = {}
    for name, module in list(sys.modules.items()):
        file = getattr(getattr(module, "__spec__", None), "origin", None) or ""
        is_ours = name.partition(".")[0] in ("levyexp", "__main__", "__mp_main__")
        if file.endswith(".py") and not (is_ours or file.startswith(libraries)):
            with suppress(OSError):
                found[name] = hashlib.sha256(Path(file).read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:16]
    return dict(sorted(found.items()))


def forget_modules(names: Iterable[str]) -> None:
    """Unloads these modules, so that the next import reads each of them again."""
    for name in names:
        sys.modules.pop(name, None)
    importlib.invalidate_caches()


def register(component: T) -> T:
    """A class decorator that lets configs name a `LevyProcess`, an `SDE`, a `Payoff` or a `LevelSampler`.

    A class with the name of a built-in one replaces it, so that no new built-in name can break a user's program.
    """
    registry = next(
        (r for r in (MODELS, PAYOFFS, SCHEMES) if inspect.isclass(component) and issubclass(component, r.base)), None
    )
    if registry is None:
        bases = "levyexp.SDE, LevyProcess, Payoff or LevelSampler"
        raise InputError(f"cannot register {component!r}: derive it from {bases}")
    if not isinstance(vars(component).get("name"), str):
        raise InputError(f'{component.__name__} needs a name for configs to use: add name = "..." to the class')
    if missing := sorted(getattr(component, "__abstractmethods__", ())):
        raise InputError(f"{component.__name__} must define {' and '.join(missing)}")
    registry.add(component)  # type: ignore[arg-type]
    return component


def load_plugin(path: Path) -> ModuleType:
    """Runs a file of Python, whose `register` calls take effect."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: the plugin cannot be read ({error.strerror}); check the path") from None
    return adopt_plugin(source, str(path))


def plugin_source(component: type) -> tuple[bytes, str] | None:
    """The source and the path of the plugin that defines a class, if one does."""
    return _sources.get(component.__module__)


def plugin_imports(component: type) -> dict[str, str]:
    """Digests of the user's modules that were loaded with the plugin that defines a class."""
    return _imports.get(component.__module__, {})


def adopt_plugin(source: bytes, path: str) -> ModuleType:
    """Runs a plugin's source as a module. That is named after the source, so a changed plugin is a new one."""
    module = ModuleType(f"{PLUGIN_MODULE_PREFIX}{hashlib.sha256(source).hexdigest()[:16]}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    _sources[module.__name__] = source, path
    try:
        exec(compile(source, path, "exec"), vars(module))
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
        line = lines[-1] if lines else getattr(error, "lineno", 1)
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(f"{path}:{line}: {kind}{error}") from None
    _imports[module.__name__] = own_modules()
    return module
