"""The kernels and the peers again, with Numba, NumPy and the C++ baseline held to AVX2."""

import os
import subprocess
import sys

import llvmlite.binding as llvm


def run() -> None:
    features = llvm.get_host_cpu_features()
    if not features.get("avx512f"):
        print("This processor has no AVX-512, so the figures above stand.")
        return
    without_512 = ",".join(
        f"{'+' if has and 'avx512' not in name and 'evex' not in name else '-'}{name}" for name, has in features.items()
    )
    held_back = {
        "NUMBA_CPU_FEATURES": without_512,
        "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512F AVX512_SKX AVX512_ICL AVX512_SPR",
        "CXXFLAGS": "-mno-avx512f",
        "BENCH_LABEL": "_avx2",
    }
    subprocess.run(
        [sys.executable, "-m", "benchmarks", "kernels", "assembly", "peers"], env=os.environ | held_back, check=True
    )
