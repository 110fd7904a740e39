"""Several runs as one, so that they can be set side by side."""

from typing import Any

import pandas as pd

from levyexp.results.columns import COLUMNS
from levyexp.results.labels import with_given_values
from levyexp.results.result import Result, case_config, labels_of


def joined(results: dict[str, Result]) -> Result:
    """Each case is renamed after its run. Every table has the labels of all, which may mix numbers and words."""
    labels = list(dict.fromkeys(label for result in results.values() for label in labels_of(result)))
    tables: dict[str, list[pd.DataFrame]] = {name: [] for name in COLUMNS}
    manifest: dict[str, Any] = {
        "title": " against ".join(results),
        "labels": labels,
        "cases": {},
        "config": {"cases": {}},
    }
    for run, result in results.items():
        names = {case: run if case == "default" else f"{run}, {case}" for case in result.manifest["cases"]}
        for case, name in names.items():
            manifest["cases"][name], manifest["config"]["cases"][name] = (
                result.manifest["cases"][case],
                case_config(result, case),
            )
        for table, parts in tables.items():
            rows = with_given_values(result, getattr(result, table), labels)
            parts.append(rows.assign(case=[names[case] for case in rows["case"]]))
    whole = {
        name: pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
        for name, parts in tables.items()
    }
    return Result(**whole, manifest=manifest)
