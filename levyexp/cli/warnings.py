"""A run's notes and warnings, each said once however many points and estimates it holds for."""

import re
from typing import Any

from levyexp import Result
from levyexp.cli.console import accuracy, console, label, say, warn
from levyexp.results.result import case_config, points_of

_MOST_WARNINGS = 20
_NUMBER = re.compile(r"[-+]?\d[\d,]*(\.\d+)?(e[-+]?\d+)?")


def notes_of(result: Result, case: str) -> list[str]:
    """A case's notes. Those that differ only in their numbers are given for the smallest ε and the first point."""
    points, is_swept = points_of(result, case), "sweep" in case_config(result, case)
    common, places = result.manifest["cases"][case]["notes"], dict[str, list[tuple[list[str], str]]]()
    for point in points if len(points) > 1 else []:
        for note in (note for note in _at_smallest_epsilon(point["notes"]) if note not in common):
            kind = f"{point['labels'].get('scheme')} {_NUMBER.sub('', note) if is_swept else note}"
            places.setdefault(kind, []).append((_point(result, case, point["labels"]), note))
    return _at_smallest_epsilon(common) + [
        f"{', '.join(place)}{f' and alike at {len(rest):,} more' * bool(rest)}: {note}"
        for (place, note), *rest in places.values()
    ]


def _at_smallest_epsilon(notes: list[str]) -> list[str]:
    """A run notes its choices for each ε, the loosest first."""
    return list({_NUMBER.sub("", note) if note.startswith("at ") else note: note for note in notes}.values())


def _point(result: Result, case: str, labels: dict[str, Any]) -> list[str]:
    """What tells a point from the others of its case."""
    config = case_config(result, case)
    racer = [labels["scheme"]] if isinstance(config["scheme"], list) else []
    return racer + [f"{key} = {label(labels[key])}" for key in config.get("sweep", {})]


def print_warnings(result: Result, with_notes: bool = False) -> None:
    """Prints a run's warnings on standard error, and its notes too if they are asked for."""
    cases, places = result.manifest["cases"], dict[str, list[str]]()

    def note_place(warning: str, case: str, labels: dict[str, Any], what: str) -> None:
        place = [f"case {case}"] * (len(cases) > 1) + _point(result, case, labels) + [what]
        places.setdefault(warning, []).append(", ".join(place))

    for name in cases:
        for note in notes_of(result, name) if with_notes else []:
            say(console(stderr=True), f"note: {f'case {name}: ' * (len(cases) > 1)}{note}")
        for point in points_of(result, name):
            for warning in point["warnings"]:
                note_place(warning, name, point["labels"], "levels")
    for row in result.estimates[result.estimates["warnings"] != ""].to_dict("records"):
        for warning in row["warnings"].splitlines():
            note_place(warning, row["case"], row, f"{row['estimator']} at ε = {accuracy(row)}")
    for warning, where in list(places.items())[:_MOST_WARNINGS]:
        warn(f"{where[0]}{f' and {len(where) - 1} more' * (len(where) > 1)}: {warning}")
    if len(places) > _MOST_WARNINGS:
        warn(f"{len(places) - _MOST_WARNINGS:,} more are in the 'warnings' column of estimates.parquet")
