"""The user's own modules that this process has imported: those that are not installed, and so may change any day."""

import hashlib
import importlib
import site
import sys
import sysconfig
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def own_modules() -> dict[str, str]:
    """A digest of each one's file, by its name."""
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
    """The next import reads each of them again."""
    for name in names:
        sys.modules.pop(name, None)
    importlib.invalidate_caches()
