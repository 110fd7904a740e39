"""Checks in the machine code that the arithmetic of each kernel is vectorised."""

import os
import re
import subprocess
import sys
import tempfile

import levyexp
from benchmarks.harness import MERTON, main_job, problem, report, study

_ARITHMETIC = r"\tv(?:fn?m(?:add|sub)\d+|mul|div|sqrt)"


def run() -> None:
    # Numba keeps no assembly for a kernel that it loaded from its cache, so a fresh process compiles them anew.
    with tempfile.TemporaryDirectory() as cache:
        subprocess.run([sys.executable, "-m", __name__], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)


def inspect() -> None:
    from levyexp.schemes.euler.sampler import adapted_euler
    from levyexp.schemes.milstein.kernel import milstein
    from levyexp.schemes.sticks.tsb import tempered_sticks

    for kernel, config in [
        (tempered_sticks, main_job()),
        (milstein, problem(MERTON, "milstein")),
        (adapted_euler, problem(MERTON, "jump_adapted_euler")),
    ]:
        levyexp.run(study(config, 2, 256))
        (code,) = kernel.inspect_asm().values()
        packed, scalar = (len(re.findall(f"{_ARITHMETIC}{kind}d", code)) for kind in "ps")
        widest = next((f"{bits}-bit" for name, bits in (("zmm", 512), ("ymm", 256)) if name in code), "narrow")
        detail = f"{packed} packed and {scalar} scalar instructions; {widest} registers"
        report(
            f"vector share of arithmetic in {kernel.__name__}",
            100 * packed / max(packed + scalar, 1),
            "%",
            detail=detail,
        )


if __name__ == "__main__":
    inspect()
