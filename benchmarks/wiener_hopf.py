"""The Wiener–Hopf walk at the paper's parameters."""

import math
import time

import levyexp
from benchmarks.harness import ROUNDS, against_baseline, problem, report, time_level
from levyexp.models import MODELS
from levyexp.schemes.wiener_hopf.mixture import mixtures, table_errors

BARRIER = {"name": "barrier", "strike": 0.5, "barrier": math.e, "direction": "up", "knock": "out"}


def beta_class(singularity: float, sigma: float, mean: float = -1) -> dict:
    ones = dict.fromkeys(("c1", "a1", "b1", "c2", "a2", "b2"), 1)
    return {"name": "beta_class", "mean": mean, "sigma": sigma, "lambda1": singularity, "lambda2": singularity, **ones}


def run() -> None:
    config = problem(beta_class(1.5, 1), "wiener_hopf", BARRIER)
    case = levyexp.Experiment.from_dict(config | {"epsilon": 1}).cases["default"]
    tables = case.scheme.sampler(case.problem(), 1).tables(8)
    text = " ".join(f"{len(t)} " + " ".join(f"{s[0, 0]:.17g} {s[0, 1]:.17g} {s[1, 1]:.17g}" for s in t) for t in tables)
    against_baseline("a coupled walk of 256 steps", config, "wiener_hopf", 8, 160_000, target=2.5, tables=text)

    rounds = [[time_level(config, n, 2 ** (24 - n)).nanoseconds / 2**n for n in (8, 14)] for _ in range(ROUNDS)]
    low, high = map(min, zip(*rounds, strict=True))
    report(
        "a step at q = 2^14 against q = 2^8", high / low, "×", at_most=1.15, detail=f"{high:.1f} ns against {low:.1f}"
    )

    seconds, errors = [], []
    papers = [beta_class(singularity, sigma) for singularity in (0.5, 1.5, 2.5) for sigma in (0, 1)]
    for model in [*papers, beta_class(0.5, 0, mean=-1e-7)]:
        levy = MODELS.build(model).levy()
        for steps in (1, 2**7, 2**14):
            start = time.perf_counter()
            pair = mixtures.__wrapped__(levy, float(steps), steps)
            seconds.append(time.perf_counter() - start)
            errors.append(table_errors(levy, steps, steps, *pair))
    report("the tables of one level, at worst", max(seconds), "s", at_most=1)
    for what, worst in zip(("one period", "the whole walk"), map(max, zip(*errors, strict=True)), strict=True):
        report(f"table error in E exp(iθX) over {what}", worst, "")

    mixtures.cache_clear()
    result = levyexp.run(config | {"epsilon": 1e-3, "convergence": False, "reference": "none"})
    report("payoff (33) to ε = 1e-3, mlmc and mc, with tables", result.manifest["seconds"], "s", at_most=10)
