"""`levyexp run`."""

import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import levyexp
from levyexp.cli.console import console, counted, duration, print_json, say, show_progress
from levyexp.cli.validate import read_configs

if TYPE_CHECKING:
    from levyexp import Result


@dataclass(frozen=True)
class RunOptions:
    out: Path | None
    workers: int | None
    scheduler: str | None
    force: bool
    as_json: bool
    plot: bool
    quiet: bool


def run_configs(paths: list[Path], settings: list[str], options: RunOptions) -> bool:
    """Returns whether every run reached its accuracy."""
    experiments, folders = read_configs(paths, settings), _folders(paths, options.out)
    from levyexp.cli.show import print_summary, print_understood, print_warnings
    from levyexp.results.result import estimates_with_greeks

    results = []
    for path, experiment, folder in zip(paths, experiments, folders, strict=True):
        prints_summary = not (options.as_json or options.quiet)
        if prints_summary:
            print_understood(experiment)
        max_seconds = max(case.max_seconds or math.inf for case in experiment.cases.values())
        with show_progress(path.stem, options.quiet, max_seconds) as progress:
            result = levyexp.run(
                experiment,
                out=folder,
                workers=options.workers,
                scheduler=options.scheduler,
                force=options.force,
                progress=progress,
            )
        results.append(result)
        if prints_summary:
            print_summary(result)
        print_warnings(result, with_notes=options.as_json and not options.quiet)
        if options.plot:
            from levyexp.cli.plot import draw
            from levyexp.results.folder import FIGURE

            draw({"": result}, folder / FIGURE)
        if prints_summary:
            say(console(), _closing_line(result, folder, options.plot))
    if options.as_json:
        print_json([*map(estimates_with_greeks, results)])
    return all(result.converged for result in results)


def _closing_line(result: "Result", folder: Path, with_figure: bool) -> str:
    reused = sum(case["reused"] for case in result.manifest["cases"].values())
    earlier = f", reusing {counted(reused, 'earlier result')} (--force starts over)" if reused else ""
    return f"Ran in {duration(result.manifest['seconds'])}{earlier}; tables{' and figure' * with_figure} in {folder}"


def _folders(paths: list[Path], out: Path | None) -> list[Path]:
    """The folder of each run. With several configs, `--out` is the folder that holds them."""
    if out is not None and len(paths) == 1:
        return [out]
    stem, count = Counter(path.stem for path in paths).most_common(1)[0]
    if count > 1:
        raise levyexp.InputError(
            f"two configs are named '{stem}', and would share a folder; run them one by one with --out"
        )
    return [(out or Path("results")) / path.stem for path in paths]
