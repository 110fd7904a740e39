"""Each kernel on one core, beside scalar C++ of the same loop."""

from benchmarks.harness import GBM, MERTON, against_baseline, main_job, problem


def run() -> None:
    against_baseline("tsb, 16 sticks", main_job(), "tsb", 16, 1_600_000, target=10)
    against_baseline("GBM Milstein, level 6", problem(GBM, "milstein"), "gbm_milstein", 6, 2_000_000, target=7)
    for scheme, job in (("jump_adapted_euler", "merton_euler"), ("milstein", "merton_milstein")):
        against_baseline(f"Merton {scheme}, level 6", problem(MERTON, scheme), job, 6, 1_200_000, target=4)
