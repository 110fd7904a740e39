"""`python -m benchmarks [PART...]`, or `make bench ONLY=kernels`."""

import sys
from importlib import import_module

from levyexp.results.records import cpu_name

PARTS = [
    "honesty",
    "league",
    "dates",
    "sweeps",
    "kernels",
    "wiener_hopf",
    "assembly",
    "whole_runs",
    "cluster",
    "peers",
    "avx2",
]

# These run only when they are named. The first rewrites a file of the package, and the others take long.
NAMED_PARTS = [*PARTS, "timings", "earlier", "fresh"]

chosen = sys.argv[1:] or PARTS
if unknown := set(chosen) - set(NAMED_PARTS):
    sys.exit(f"unknown part {unknown.pop()}; choose from {', '.join(NAMED_PARTS)}")
print(cpu_name())
for part in chosen:
    module = import_module(f"benchmarks.{part}")
    print(f"\n{module.__doc__.splitlines()[0]}", flush=True)
    module.run()
