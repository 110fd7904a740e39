"""`levyexp run`."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

import levyexp
from levyexp.cli.console import console, counted, duration, print_json, say, show_progress
from levyexp.cli.validate import read_configs


def run_configs(
    paths: list[Path], settings: list[str], out: Path | None, as_json: bool, plot: bool, quiet: bool, **options: Any
) -> bool:
    """Returns whether every run reached its accuracy. The `options` are those of `levyexp.run`."""
    experiments, folders = read_configs(paths, settings), _folders(paths, out)
    # These load pandas, which a faulty config should not wait for.
    from levyexp.cli.show import print_summary, print_understood, print_warnings
    from levyexp.results.result import estimates_with_greeks

    results, prints_summary = [], not (as_json or quiet)
    for path, experiment, folder in zip(paths, experiments, folders, strict=True):
        if prints_summary:
            print_understood(experiment)
        max_seconds = max(case.max_seconds or math.inf for case in experiment.cases.values())
        with show_progress(path.stem, quiet, max_seconds) as progress:
            result = levyexp.run(experiment, out=folder, progress=progress, **options)
        results.append(result)
        if prints_summary:
            print_summary(result)
        print_warnings(result, with_notes=as_json and not quiet)
        if plot:
            from levyexp.cli.plot import draw
            from levyexp.results.folder import FIGURE

            draw({"": result}, folder / FIGURE)
        if prints_summary:
            say(console(), _closing_line(result.manifest, folder, plot))
    if as_json:
        print_json([*map(estimates_with_greeks, results)])
    return all(result.converged for result in results)


def _closing_line(manifest: dict[str, Any], folder: Path, with_figure: bool) -> str:
    reused = sum(case["reused"] for case in manifest["cases"].values())
    earlier = f", reusing {counted(reused, 'earlier result')} (--force starts over)" if reused else ""
    written = "tables and figure" if with_figure else "tables"
    return f"Ran in {duration(manifest['seconds'])}{earlier}; {written} in {folder}"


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
