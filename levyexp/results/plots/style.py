"""One style for every figure: the colour-blind safe palette of Okabe and Ito, and no need for LaTeX."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from levyexp.results.folder import replace_file

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#882255", "#999933"]
MARKERS = "osD^v<>ph"
_DASHES = ["-", "--", "-.", (0, (5, 1, 1, 1, 1, 1))]
_FILLS = ["full", "none", "left", "top"]
GUIDE: dict[str, Any] = {"color": "0.35", "linestyle": "--", "linewidth": 1.0}
PANEL_INCHES = (4.3, 3.3)

_SETTINGS: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "savefig.dpi": 150,
    "pdf.fonttype": 42,
    "svg.hashsalt": "levyexp",  # the same figure gives the same file
}


@contextmanager
def house_style() -> Iterator[None]:
    # From the defaults, since a user's matplotlibrc may ask for LaTeX, or for anything else.
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a title in a script that neither font has
        yield


def panels(rows: int, columns: int, extra_height: float = 0.0) -> tuple[Figure, list[Any]]:
    width, height = PANEL_INCHES
    figure = Figure(figsize=(max(width * columns, 5.6), height * rows + 0.4 + extra_height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def series(index: int, **changes: Any) -> dict[str, Any]:
    """Series differ in marker as well as colour, so that they survive a monochrome print."""
    marker = MARKERS[(index + index // len(COLOURS)) % len(MARKERS)]
    return {"color": COLOURS[index % len(COLOURS)], "marker": marker} | changes


def dashes(index: int) -> dict[str, Any]:
    """The markers are filled differently too, as a curve may be a single point."""
    return {"linestyle": _DASHES[index % len(_DASHES)], "fillstyle": _FILLS[index % len(_FILLS)]}


def one_line(text: str, longest: int) -> str:
    """The text on one line, with its middle left out if it is too long."""
    text = " ".join(text.split())
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"


def literal(text: str, longest: int | None = None) -> str:
    """A user's text, shown as typed: not as mathematics, and not dropped from a legend for a leading underscore."""
    text = text if longest is None else one_line(text, longest)
    text = "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)
    return (f" {text}" if text.startswith("_") else text).replace("$", r"\$")


def add_title(figure: Figure, title: str, shown: int = 1, count: int = 1) -> None:
    cut = f" (the first {shown} of {count:,})" if shown < count else ""
    figure.suptitle(literal(textwrap.fill(title[:300] + cut, 90)), fontsize=13)


def positive_line(axes: Any, x: Any, y: Any, **style: Any) -> None:
    """Draws the positive values only, since a log scale cannot show a zero."""
    if (y > 0).any():
        axes.plot(x, y.where(y > 0), **style)


def level_axis(axes: Any) -> None:
    """Puts ticks at whole numbers, even where there is only one level."""
    first, last = axes.dataLim.intervalx
    margin = max(0.04 * (last - first), 0.5 if last - first < 3 else 0)
    axes.set_xlim(first - margin, last + margin)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def whole_ticks(axes: Any) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def log_y(axes: Any) -> None:
    """Makes a log axis of at least a decade, so that a flat curve looks flat and the axis has a labelled tick."""
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    margin = max(12 * low / high, 1) ** 0.5
    axes.set_ylim(low / margin, high * margin)


def accuracy_axis(axes: Any, values: Iterable[float]) -> None:
    """A log axis that is labelled at these values, or at its decades if they are too many or too close."""
    ticks = sorted(set(values))
    axes.set(xscale="log", xlim=(ticks[0] / 2, ticks[-1] * 2))
    axes.xaxis.set_minor_formatter(NullFormatter())
    span = math.log(4 * ticks[-1] / ticks[0])
    spaced = ticks[:1]
    for tick in ticks[1:]:
        spaced += [tick] if math.log(tick / spaced[-1]) > span / 7 else []
    if len(spaced) == len(ticks) or span < math.log(100):
        axes.set_xticks(spaced, [f"{tick:.3g}" for tick in spaced])
        axes.set_xticks([], minor=True)


def legend(axes: Any, **options: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(**options)


def say_absent(axes: Any, reason: str) -> None:
    axes.text(0.5, 0.5, reason, ha="center", color="0.4", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def save(figure: Figure, path: Path) -> None:
    content, suffix = io.BytesIO(), path.suffix[1:].lower()
    figure.savefig(content, format=suffix, metadata={"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(suffix))
    replace_file(path, content.getvalue())
