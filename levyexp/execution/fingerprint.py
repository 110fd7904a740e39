"""Names for pieces of work that change whenever their result could."""

import hashlib
import json
import uuid
from functools import cache
from pathlib import Path
from typing import Any

from levyexp.component import Component
from levyexp.plugins import PLUGIN_MODULE_PREFIX, plugin_imports

_PACKAGE = Path(__file__).parent.parent
_COMPUTING = (
    "kernels",
    "models",
    "payoffs",
    "bounds",
    "schemes",
    "pricing",
    "references",
    "estimators",
    "execution",
    "planning",
)
# Besides their Python: which payoff a case comes to, and the timings that set the sizes of batches.
_ALSO_COMPUTING = ("config/case.py", "config/surplus.py", "schemes/timings.json")


@cache
def code_digest() -> str:
    """A digest of all the source that can change a number."""
    sources = [path for folder in _COMPUTING for path in (_PACKAGE / folder).rglob("*.py")]
    digest = hashlib.sha256()
    for source in sorted([*sources, *(_PACKAGE / name for name in _ALSO_COMPUTING)]):
        digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def _identity(part: Any) -> Any:
    if not isinstance(part, Component):
        return repr(part)
    module = type(part).__module__
    # A plugin's module is named after its source. A class from a script may close over anything, so it never matches.
    origin = module if module.startswith(("levyexp.", PLUGIN_MODULE_PREFIX)) else uuid.uuid4().hex
    return [origin, plugin_imports(type(part)), part.describe()]


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps([code_digest(), *parts], default=_identity).encode()).hexdigest()[:32]
