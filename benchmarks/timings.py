"""The time of a unit of each sampler's cost, which is written to levyexp/schemes/timings.json."""

import json
from pathlib import Path

import levyexp
from benchmarks.harness import CALL, GBM, MERTON, ROUNDS, problem, report, study
from levyexp.schemes.timings import NANOSECONDS, TIMINGS_FILE

# Of one timing, in units of cost: about a tenth of a second.
WORK = 10_000_000

KOU = GBM | {"name": "kou", "jump_rate": 1, "p_up": 0.4, "eta_up": 10, "eta_down": 5}
CGMY = {"name": "cgmy", "spot": 100, "rate": 0.05, "C": 0.2, "G": 4, "M": 7, "Y": 0.6}
ASIAN, LOOKBACK = CALL | {"name": "asian"}, {"name": "lookback"}
KNOCK_OUT = CALL | {"name": "barrier", "direction": "down", "knock": "out", "barrier": 85}
CORRIDOR = CALL | {"name": "double_barrier", "lower": 70, "upper": 150, "knock": "out", "dates": 52}
# These have more lengths of step than `walk` builds curves for, so it draws from a surface.
UNEVEN_DATES = [(k / 52) ** 1.5 for k in range(1, 53)]

DIRECT, TABLE = ({"name": "sb", "increments": kind} for kind in ("direct", "table"))
WALK = {"name": "walk", "increments": "table"}

# Each figure's problem, and a level at which a sample takes some tens of steps or a dozen sticks.
TIMED = {
    "direct, no jumps": (problem(GBM, DIRECT, LOOKBACK), 12),
    "direct, finitely many jumps": (problem(MERTON, DIRECT, LOOKBACK), 12),
    "direct, tempered jumps": (problem(CGMY, DIRECT, LOOKBACK), 12),
    "sb, table": (problem(CGMY, TABLE, LOOKBACK), 12),
    "sb, given survival": (problem(CGMY, TABLE, KNOCK_OUT), 12),
    "sb, knock-in": (problem(CGMY, TABLE, KNOCK_OUT | {"knock": "in"}), 12),
    "tsb": (problem(CGMY, "tsb", LOOKBACK), 12),
    "sbg": (problem(CGMY, "sbg", LOOKBACK), 4),
    "walk, table": (problem(CGMY, WALK, ASIAN), 5),
    "walk, dates": (problem(CGMY, WALK, ASIAN | {"dates": 52}), 0),
    "walk, dates, given survival": (problem(CGMY, WALK, CORRIDOR), 0),
    "walk, uneven dates": (problem(CGMY, WALK, ASIAN | {"dates": UNEVEN_DATES}), 0),
    "wiener_hopf, gamma": (problem(KOU, "wiener_hopf", LOOKBACK), 6),
    "wiener_hopf, first arrival": (problem(KOU, {"name": "wiener_hopf", "horizon": "first_arrival"}, LOOKBACK), 6),
    "euler": (problem(MERTON, "euler"), 5),
    "jump_adapted_euler": (problem(MERTON, "jump_adapted_euler"), 5),
    "milstein, terminal, no jumps": (problem(GBM, "milstein"), 5),
    "milstein, terminal, jumps": (problem(MERTON, "milstein"), 5),
    "milstein, path, no jumps": (problem(GBM, "milstein", LOOKBACK), 5),
    "milstein, path, jumps": (problem(MERTON, "milstein", LOOKBACK), 5),
    "weak_euler": (problem(MERTON, {"name": "weak_euler", "top_level": 8}), 5),
    "small_jump_euler": (problem(CGMY, "small_jump_euler", ASIAN), 5),
    "settled payoff": (problem(GBM, "auto", KNOCK_OUT | {"barrier": 110}), 0),
}


def nanoseconds(config: dict, level: int) -> float:
    """The best of several rounds on one thread, through the whole engine. A small one first compiles the kernel."""

    def row(samples: int) -> dict:
        return levyexp.run(study(config, level, samples), workers=1).levels.iloc[0]

    cost = row(256)["cost"]
    samples = round(WORK / cost)
    return min(row(samples)["seconds"] for _ in range(ROUNDS)) / (samples * cost) * 1e9


def run(path: Path = TIMINGS_FILE) -> None:
    found = {}
    for name, (config, level) in TIMED.items():
        found[name] = float(f"{nanoseconds(config, level):.2g}")
        report(name, found[name], "ns", detail=f"{NANOSECONDS[name]:g} before")
    path.write_text(json.dumps(found, indent=2) + "\n", encoding="utf-8")
    print(f"Wrote {path}. New figures change batches, and so digits: renew the small baseline by make store-small.")
