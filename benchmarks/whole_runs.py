"""The command as a user meets it: start-up, the main job, threads and memory."""

import os
import subprocess
import sys
import tempfile

import levyexp
from benchmarks.harness import MAIN_JOB, ROUNDS, main_job, report, study

# A child's peak memory starts from that of its parent, which here may be large. So a small process stands between.
_LAUNCHER = """import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, "-m", "levyexp", *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def command(*arguments: object, **environment: str) -> tuple[float, float]:
    """The wall seconds and the peak megabytes of one command."""
    words = [sys.executable, "-c", _LAUNCHER, *map(str, arguments)]
    seconds, peak = map(float, subprocess.check_output(words, env=os.environ | environment).split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def main_command(*arguments: object, **environment: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as out:
        return command("run", MAIN_JOB, "--out", out, *arguments, **environment)


def run() -> None:
    report("--help", min(command("--help")[0] for _ in range(ROUNDS)), "s", at_most=0.3)
    with tempfile.TemporaryDirectory() as cache:
        first, first_memory = main_command(NUMBA_CACHE_DIR=cache)
        report("main job, first run", first, "s", at_most=40, detail=f"peak {first_memory:.0f} MB")
        seconds, memory = main_command(NUMBA_CACHE_DIR=cache)
        report("main job, warm", seconds, "s", at_most=10)
        report("main job, peak memory", memory, "MB", at_most=600)
        sizes = [main_command("--set", f"epsilon={e}", NUMBA_CACHE_DIR=cache)[1] for e in (3e-3, 3e-4)]
        report("peak memory at 100 times the samples", sizes[1] / sizes[0], "×", at_most=1.05)
    job = study(main_job(), 16, 10_000_000)
    rounds = [[levyexp.run(job, workers=n).manifest["seconds"] for n in (1, 2)] for _ in range(3)]
    one, two = map(min, zip(*rounds, strict=True))
    report("two threads against one", one / two, "×", at_least=1.8)
