"""Each kernel on one core, beside scalar C++ of the same loop."""

from benchmarks.harness import against_baseline, main_job


def run() -> None:
    against_baseline("tsb, 16 sticks", main_job(), "tsb", 16, 1_600_000, target=10)
