"""`levyexp run --dry-run`."""

import json

from levyexp import Experiment
from levyexp.cli.console import console, counted, duration, print_table, say, warn
from levyexp.execution.pools import usable_cores
from levyexp.planning.dry_run import plan_experiment
from levyexp.results.digits import number


def print_plans(experiments: list[Experiment], workers: int | None, as_json: bool) -> None:
    out, workers = console(), workers or usable_cores()
    plans = [list(plan_experiment(experiment)) for experiment in experiments]
    for case, failure in dict.fromkeys((row.case, row.failure) for plan in plans for row in plan if row.failure):
        warn(f"case {case} will not converge: {failure}")
    if as_json:
        print(json.dumps([row._asdict() for plan in plans for row in plan], indent=1))
        return
    for experiment, plan in zip(experiments, plans, strict=True):
        say(out, f"{experiment.title}: planned from pilot samples", "bold")
        rows = [
            [
                row.case,
                row.estimator,
                row.scheme,
                f"{100 * row.relative_epsilon:.3g}%" if row.relative_epsilon else number(row.epsilon),
                str(row.repeats),
                "" if row.unknown else f"{row.cost:.1e}",
                "unknown" if row.unknown else duration(row.seconds),
            ]
            for row in plan
        ]
        print_table(out, ["case", "study", "scheme", "ε", "repeats", "planned cost", "on one core"], rows, left=3)
        total = duration(sum(row.seconds for row in plan) / workers)
        reason = next((row.unknown for row in plan if row.unknown), "")
        whole = f"The time is {reason}" if reason else f"In all, about {total} on {counted(workers, 'worker')}"
        out.print(f"{whole}. Nothing was written.\n")
