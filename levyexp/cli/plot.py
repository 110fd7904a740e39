"""`levyexp plot`, and the figure of a run."""

from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path, PurePath

from levyexp import InputError, Result, load
from levyexp.cli.streams import check_destination, writing
from levyexp.results.folder import FIGURE
from levyexp.results.plots.run import draw_runs

_ENDINGS = (".png", ".pdf", ".svg")
_ENDINGS_IN_WORDS = ".png, .pdf or .svg"


def plot_folders(folders: list[Path], out: Path | None) -> Path:
    out = out or (folders[0] / FIGURE if len(folders) == 1 else Path("runs.png"))
    if out.suffix.lower() not in _ENDINGS:
        raise InputError(f"--out {out}: the file's ending chooses its format, so end it in {_ENDINGS_IN_WORDS}")
    check_destination(out, _ENDINGS_IN_WORDS)
    results = {folder.resolve(): load(folder) for folder in folders}
    draw(dict(zip(run_names(list(results)), results.values(), strict=True)), out)
    return out


def run_names(folders: Sequence[PurePath]) -> list[str]:
    """Each folder's path without the start that all share. Folders on two drives share none."""
    steps = zip(*(folder.parent.parts for folder in folders), strict=False)
    shared = len(list(takewhile(lambda parts: len(set(parts)) == 1, steps)))
    return [type(folder)(*folder.parts[shared:]).as_posix() for folder in folders]


def draw(results: dict[str, Result], path: Path) -> None:
    with writing(path, "the tables are whole"):
        draw_runs(results, path)
