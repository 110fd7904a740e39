"""Each kernel on one core, beside scalar C++ of the same loop."""

from benchmarks.harness import GBM, MERTON, ROUNDS, against_baseline, main_job, problem, report, time_level


def run() -> None:
    against_baseline("tsb, 16 sticks", main_job(), "tsb", 16, 1_600_000, target=10)
    against_baseline("GBM Milstein, level 6", problem(GBM, "milstein"), "gbm_milstein", 6, 2_000_000, target=7)
    for scheme, job in (("jump_adapted_euler", "merton_euler"), ("milstein", "merton_milstein")):
        against_baseline(f"Merton {scheme}, level 6", problem(MERTON, scheme), job, 6, 1_200_000, target=4)
    _binomial_against_normal()


def _binomial_against_normal(top: int = 12) -> None:
    for level in (2, 4, 6, 8, 10, top):
        configs = [
            problem(GBM, {"name": "weak_euler", "top_level": top, "increments": kind})
            for kind in ("binomial", "normal")
        ]
        rounds = [
            [time_level(config, level, 2 ** (25 - level)).nanoseconds for config in configs] for _ in range(ROUNDS)
        ]
        binomial, normal = (min(times) / 2**level for times in zip(*rounds, strict=True))
        detail = f"{binomial:.2f} ns a step against {normal:.2f}"
        what = f"binomial steps against normal, level {level} of {top}"
        report(what, normal / binomial, "×", at_least=1 if level == top else None, detail=detail)
