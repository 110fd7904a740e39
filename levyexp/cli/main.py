"""The commands. Each imports what it needs when it runs, so that `--help` and completion answer at once."""

import os
import re
import sys
import warnings
from itertools import pairwise
from pathlib import Path
from typing import Annotated

import typer

from levyexp import __version__
from levyexp.cli.streams import complain, forgiving_streams, print_document
from levyexp.errors import InputError, LevyexpError, RunWarning
from levyexp.text.file_names import matching_paths, user_path

DISAGREE, BAD_INPUT, NOT_REACHED, INTERRUPTED = 1, 2, 3, 130

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)

Configs = Annotated[list[Path], typer.Argument(help="YAML or JSON configs.", metavar="CONFIG...")]
OneConfig = Annotated[Path, typer.Argument(help="A YAML or JSON config.", metavar="CONFIG")]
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
Force = Annotated[bool, typer.Option("--force", help="Start over, and reuse no earlier work.")]
SchedulerAddress = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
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
    scheduler: SchedulerAddress = None,
    plugins: Plugins = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only pilot samples: print the planned cost and time.")
    ] = False,
    force: Force = False,
    as_json: AsJson = False,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Skip the diagnostic figure.")] = False,
    quiet: Quiet = False,
) -> None:
    """Run experiments, and write their tables and figure."""
    from levyexp.cli.run import run_configs

    _load_plugins(plugins)
    settings = [*(settings or []), *([] if seed is None else [f"seed={seed}"])]
    if dry_run:
        from levyexp.cli.dry_run import print_plans
        from levyexp.cli.validate import read_configs

        print_plans(read_configs(configs, settings), workers, as_json)
        return
    options = {"workers": workers, "scheduler": scheduler, "force": force}
    if not run_configs(configs, settings, out, as_json, not no_plot, quiet, **options):
        raise typer.Exit(NOT_REACHED)


@app.command()
def show(folder: RunFolder, as_json: AsJson = False) -> None:
    """Print a stored run again."""
    from levyexp import load
    from levyexp.cli.console import print_json
    from levyexp.cli.show import print_stored, print_warnings
    from levyexp.results.result import estimates_with_greeks

    result = load(folder)
    if as_json:
        print_json([estimates_with_greeks(result)])
    else:
        print_stored(result)
    print_warnings(result)


@app.command()
def plot(
    folders: Annotated[list[Path], typer.Argument(help="Folders that 'levyexp run' wrote.", metavar="DIR...")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Ending in .png, .pdf or .svg. [default: DIR/diagnostics.png, or runs.png]"),
    ] = None,
) -> None:
    """Draw a run's figure from its tables, or lay several runs over each other."""
    from levyexp.cli.plot import plot_folders

    print(plot_folders(folders, out))


@app.command()
def export(
    folder: RunFolder,
    table: Annotated[
        str, typer.Option(metavar="NAME", help="estimates, levels, allocation, budget, rmse or greeks.")
    ] = "estimates",
    form: Annotated[
        str | None,
        typer.Option("--format", metavar="FORMAT", help="csv, latex or markdown. [default: by --out's ending, or csv]"),
    ] = None,
    columns: Annotated[str | None, typer.Option(metavar="A,B,...", help="The columns to write, or 'all'.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Ending in .csv, .tex or .md. [default: standard output]")
    ] = None,
) -> None:
    """Write one of a run's tables as CSV, LaTeX or Markdown."""
    from levyexp import load
    from levyexp.cli.export import export_table

    export_table(load(folder), table, form, columns, out)


@app.command()
def cite(
    config: Annotated[Path | None, typer.Argument(help="A YAML or JSON config.", metavar="CONFIG")] = None,
    settings: Settings = None,
    plugins: Plugins = None,
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Print readable references. With no config, the whole bibliography.")
    ] = False,
) -> None:
    """Print BibTeX for the methods and models that a config uses."""
    from levyexp.cli.cite import print_bibliography, print_citations
    from levyexp.config.case import ONLY_THE_PROBLEM
    from levyexp.config.experiment import read_file

    _load_plugins(plugins)
    if config is not None:
        print_citations(read_file(config, settings or [], ONLY_THE_PROBLEM), markdown)
    elif markdown and not settings:
        print_bibliography()
    else:
        raise InputError("give a config to cite for, or only --markdown for the whole bibliography")


@app.command()
def validate(configs: Configs, settings: Settings = None, plugins: Plugins = None) -> None:
    """Check configs without simulating."""
    from levyexp.cli.validate import print_sizes, read_configs

    _load_plugins(plugins)
    print_sizes(configs, read_configs(configs, settings or []))


@app.command()
def reference(
    config: OneConfig,
    settings: Settings = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Compute the deterministic value and its error bound."""
    from levyexp.cli.reference import print_references
    from levyexp.config.case import NO_ESTIMATORS, ONLY_THE_PROBLEM
    from levyexp.config.experiment import read_file

    _load_plugins(plugins)
    if not print_references(read_file(config, [*(settings or []), *NO_ESTIMATORS], ONLY_THE_PROBLEM), as_json):
        raise typer.Exit(NOT_REACHED)


@app.command()
def figures(
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help="Such as stick_breaking/fig5, or a paper. [default: all]"),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write figures/, papers/ and report.html.")] = Path(
        "results"
    ),
    quick: Annotated[bool, typer.Option("--quick", help="Small samples, for a first look.")] = False,
    full: Annotated[bool, typer.Option("--full", help="The papers' own sample sizes. jump_euler takes days.")] = False,
    stored: Annotated[
        Path | None,
        typer.Option("--from", metavar="DIR", help="Draw from the tables in DIR/papers, with no simulation."),
    ] = None,
    workers: Workers = None,
    scheduler: SchedulerAddress = None,
    force: Force = False,
    quiet: Quiet = False,
) -> None:
    """Run what the papers' figures need, draw them, and judge the papers' claims."""
    from levyexp.cli.figures import make_figures
    from levyexp.papers.catalogue import select
    from levyexp.papers.reproduce import Reproduction

    if [quick, full, stored is not None].count(True) > 1:
        raise InputError("give only one of --quick, --full and --from")
    work = Reproduction(select(ids or []), out, stored or out, "quick" if quick else "full" if full else "default")
    make_figures(work, simulate=stored is None, quiet=quiet, workers=workers, scheduler=scheduler, force=force)


@app.command()
def compare(
    first: Annotated[Path, typer.Argument(metavar="DIR_A", help="A run's folder.")],
    second: Annotated[Path, typer.Argument(metavar="DIR_B", help="Another.")],
) -> None:
    """Check whether two runs agree within their statistical error."""
    from levyexp import load
    from levyexp.cli.compare import print_comparison
    from levyexp.results import compare

    comparison = compare.compare(load(first), load(second))
    print_comparison(comparison, first, second)
    if not comparison.agrees:
        raise typer.Exit(DISAGREE)


@app.command(name="list")
def list_components(
    plugins: Plugins = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print every key with its meaning.")] = False,
) -> None:
    """List models, payoffs, schemes and estimators, and what combines with what."""
    from levyexp.cli.list import print_catalogue
    from levyexp.config.catalogue import reference_page

    _load_plugins(plugins)
    if markdown:
        print_document(reference_page())
    else:
        print_catalogue()


def _complete_config_name(incomplete: str) -> list[str]:
    from levyexp.cli.init import bundled_names

    return [name for name in bundled_names() if name.startswith(incomplete)]


@app.command()
def init(
    name: Annotated[
        str, typer.Argument(help="A bundled config, such as tsb_barrier.", autocompletion=_complete_config_name)
    ] = "starter",
    out: Annotated[Path | None, typer.Option(metavar="PATH", help="Where to write it. [default: NAME.yaml]")] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite an existing file.")] = False,
) -> None:
    """Write a commented starter config, or copy a bundled one."""
    from levyexp.cli.init import write_config

    write_config(name, out, force)


@app.command()
def schema(plugins: Plugins = None) -> None:
    """Print a JSON Schema of the config, for editors."""
    import json

    from levyexp.config.schema import config_schema

    _load_plugins(plugins)
    print(json.dumps(config_schema(), indent=1))


def main() -> None:
    with forgiving_streams(), warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        warnings.simplefilter("ignore", RunWarning)  # the commands say these in their own place
        _run_command(_with_matches([_with_home(word) for word in sys.argv[1:]]))


def _with_home(word: str) -> str:
    """No shell expands `--out=~/x`, and those of Windows expand no `~` at all."""
    return re.sub(r"^(--[a-z]+=)?(~.*)", lambda match: f"{match[1] or ''}{user_path(match[2])}", word)


def _with_matches(words: list[str]) -> list[str]:
    """The shells of Windows expand no wildcard. What is to be written, and a setting, are taken as typed."""
    expanded = []
    for before, word in pairwise(["", *words]):
        expanded += [word] if before in ("--out", "--set") or word.startswith("-") else matching_paths(word)
    return expanded


def _run_command(words: list[str]) -> None:
    try:
        app(words, prog_name="levyexp")
    except LevyexpError as error:
        complain(f"error: {error}")
        sys.exit(BAD_INPUT)
    except SystemExit as stop:
        if stop.code == INTERRUPTED:
            print("interrupted; the same command goes on from here", file=sys.stderr)
            sys.stdout.flush()
            os._exit(INTERRUPTED)  # a kernel cannot be interrupted, so do not wait for the threads
        raise
