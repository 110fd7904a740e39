"""Timing a level of levyexp, and the same level of the C++ baseline."""

import math
import os
import subprocess
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import levyexp
from levyexp.errors import RunWarning

ROOT = Path(__file__).parent.parent
BUILD = ROOT / "build" / "benchmarks"
MAIN_JOB = ROOT / "configs" / "tsb_barrier.yaml"
ROUNDS = 5
warnings.filterwarnings("ignore", category=RunWarning)  # a run that only compiles is stopped early

GBM = {"name": "gbm", "spot": 100, "rate": 0.05, "sigma": 0.2}
MERTON = GBM | {"name": "merton", "jump_rate": 2, "jump_mean": -0.1, "jump_std": 0.2}
CALL = {"name": "european", "strike": 100}


@contextmanager
def checkout(commit: str) -> Iterator[Path]:
    """A folder with the files of an earlier commit, from git. Python that starts there imports that levyexp."""
    with TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)


def problem(model: dict, scheme: str | dict, payoff: dict = CALL) -> dict:
    return {"model": model, "scheme": scheme, "payoff": payoff}


class Timing(NamedTuple):
    nanoseconds: float
    """For one sample."""
    mean: float
    std_error: float


def main_job(**changes) -> dict:
    return levyexp.Experiment.from_file(MAIN_JOB).describe() | changes


def study(config: dict, level: int, samples: int) -> dict:
    return config | {"epsilon": [], "reference": "none", "convergence": {"levels": [level], "samples": samples}}


def time_level(config: dict, level: int, samples: int) -> Timing:
    """One thread, through the whole engine: streams, kernel, payoff and moments."""
    row = levyexp.run(study(config, level, samples), workers=1).levels.iloc[0]
    return Timing(row["seconds"] / samples * 1e9, row["mean"], math.sqrt(row["variance"] / samples))


@cache
def _baseline_program() -> Path:
    BUILD.mkdir(parents=True, exist_ok=True)
    source = Path(__file__).with_name("baseline.cpp")
    flags = ["-O3", "-march=native", "-std=c++17", *os.environ.get("CXXFLAGS", "").split()]
    subprocess.run(["g++", *flags, source, "-o", BUILD / "baseline"], check=True)
    return BUILD / "baseline"


def time_baseline(job: str, level: int, samples: int, tables: str = "") -> Timing:
    command = [_baseline_program(), job, str(level), str(samples)]
    printed = subprocess.run(command, input=tables, capture_output=True, text=True, check=True).stdout
    seconds, mean, _, square, *_ = map(float, printed.split())
    return Timing(seconds / samples * 1e9, mean, math.sqrt((square - mean**2) / samples))


def against_baseline(
    what: str, config: dict, job: str, level: int, samples: int, target: float, tables: str = ""
) -> None:
    """The best of several alternating rounds, after checking that both programs compute the same mean."""
    rounds = [
        (time_level(config, level, samples), time_baseline(job, level, samples // 8, tables)) for _ in range(ROUNDS)
    ]
    ours, theirs = (min(timings) for timings in zip(*rounds, strict=True))
    if abs(ours.mean - theirs.mean) > 5 * math.hypot(ours.std_error, theirs.std_error):
        raise SystemExit(f"{what}: the baseline computes {theirs.mean}, and levyexp {ours.mean}")
    detail = f"{ours.nanoseconds:.1f} ns a sample against {theirs.nanoseconds:.0f} in C++"
    report(what, theirs.nanoseconds / ours.nanoseconds, "×", at_least=target, detail=detail)


def report(
    what: str, value: float, unit: str, at_least: float | None = None, at_most: float | None = None, detail: str = ""
) -> None:
    verdict = ""
    if at_least is not None:
        verdict = f"≥ {at_least:g} {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        verdict = f"≤ {at_most:g} {'met' if value <= at_most else 'MISSED'}"
    print(f"{what:<58}{float(f'{value:.3g}'):>9g} {unit:<3} {verdict:<14} {detail}", flush=True)
