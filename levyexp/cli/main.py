"""The commands. Each imports what it needs when it runs, so that `--help` and completion answer at once."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from levyexp.errors import LevyexpError
from levyexp.version import __version__

BAD_INPUT, NOT_REACHED, INTERRUPTED = 2, 3, 130

# A reference needs only a model and a payoff, so a config that asks for no run will do.
_ONLY_THE_PROBLEM = ["epsilon=1", "estimators=mlmc", "repeats=1"]

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)

Configs = Annotated[list[Path], typer.Argument(help="YAML or JSON configs.", metavar="CONFIG...")]
RunFolder = Annotated[Path, typer.Argument(help="A folder that 'levyexp run' wrote.", metavar="DIR")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, such as model.sigma=0.3. Repeatable."),
]


def _load_plugins(paths: list[Path] | None) -> None:
    for path in paths or []:
        from levyexp.plugins import load_plugin

        load_plugin(path)


Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Run a file that registers your own classes. Repeatable."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]
Workers = Annotated[int | None, typer.Option(min=1, max=4096, help="Threads. [default: the cores available]")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"levyexp {__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and exit.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Multilevel Monte Carlo experiments for jump processes.

    Exit status: 0 done, 1 a comparison failed, 2 bad input, 3 accuracy not reached, 130 interrupted.
    """


@app.command()
def run(
    configs: Configs,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run's folder. [default: results/<stem>]")] = None,
    settings: Settings = None,
    seed: Annotated[str | None, typer.Option(metavar="N", help="Override the seed.")] = None,
    workers: Workers = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Skip the diagnostic figure.")] = False,
    quiet: Quiet = False,
) -> None:
    """Run experiments, and write their tables and figure."""
    from levyexp.cli.running import RunOptions, run_configs

    _load_plugins(plugins)
    settings = [*(settings or []), *([] if seed is None else [f"seed={seed}"])]
    chosen = RunOptions(out=out, workers=workers, as_json=as_json, plot=not no_plot, quiet=quiet)
    if not run_configs(configs, settings, chosen):
        raise typer.Exit(NOT_REACHED)


@app.command()
def show(folder: RunFolder, as_json: AsJson = False) -> None:
    """Print a stored run again."""
    from levyexp import load
    from levyexp.cli.summary import print_json, print_summary, print_warnings

    result = load(folder)
    if as_json:
        print_json([result.estimates])
    else:
        print_summary(result)
    print_warnings(result)


@app.command()
def plot(folder: RunFolder) -> None:
    """Redraw a run's figure from its tables."""
    from levyexp import load
    from levyexp.cli.running import draw

    print(draw(load(folder), folder))


@app.command()
def validate(configs: Configs, settings: Settings = None, plugins: Plugins = None) -> None:
    """Check configs without simulating."""
    from levyexp.cli.console import counted
    from levyexp.cli.reading import read_configs

    _load_plugins(plugins)
    for path, experiment in zip(configs, read_configs(configs, settings or []), strict=True):
        estimates = sum(case.estimate_count for case in experiment.cases.values())
        print(f"{path}: valid; {counted(len(experiment.cases), 'case')}, {counted(estimates, 'estimate')}")


@app.command()
def reference(
    config: Annotated[Path, typer.Argument(help="A YAML or JSON config.", metavar="CONFIG")],
    settings: Settings = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Compute the deterministic value and its error bound."""
    from levyexp import Experiment
    from levyexp.cli.truth import print_references

    _load_plugins(plugins)
    if not print_references(Experiment.from_file(config, [*(settings or []), *_ONLY_THE_PROBLEM]), as_json):
        raise typer.Exit(NOT_REACHED)


@app.command(name="list")
def list_components(plugins: Plugins = None) -> None:
    """List models, payoffs, schemes and estimators, and what combines with what."""
    from levyexp.cli.catalogue import print_catalogue

    _load_plugins(plugins)
    print_catalogue()


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]  # a terminal that has no ε
    try:
        app(prog_name="levyexp")
    except LevyexpError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except SystemExit as stop:
        if stop.code == INTERRUPTED:
            print("interrupted", file=sys.stderr)
            sys.stdout.flush()
            os._exit(INTERRUPTED)  # a kernel cannot be interrupted, so do not wait for the threads
        raise
