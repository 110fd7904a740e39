"""The true value of a case, and those of its Greeks."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from levyexp.config.case import Case
from levyexp.config.experiment import Experiment
from levyexp.execution.checkpoints import Journal, fingerprint
from levyexp.references.base import NoReferenceError, Value
from levyexp.results.records import PointRecord


class Truth(NamedTuple):
    price: Value | str
    """The true price, or the reason why there is none."""
    greeks: dict[str, Value]
    """The Greeks that have a true value, by name."""


def truth_of(case: Case) -> Truth:
    from levyexp.references.greeks import true_greek
    from levyexp.references.methods import true_value

    try:
        price = true_value(case.model, case.settled_payoff)
    except NoReferenceError as reason:
        return Truth(str(reason), {})
    greeks = {each.greek.name: true_greek(each.greek, case.variation(each.greek), price) for each in case.stencils}
    return Truth(price, {name: value for name, value in greeks.items() if value is not None})


def record_truth(record: PointRecord, case: Case, journal: Journal) -> None:
    if isinstance(case.reference, float):
        record.reference = case.reference
    elif case.reference == "auto":
        name = fingerprint(case.model, case.payoff, [greek.name for greek in case.greeks], "reference")
        price, record.greek_references = journal.result(name, lambda: truth_of(case))
        if isinstance(price, str):
            record.notes.append(f"no true value to compare with: {price}")
        else:
            record.reference, record.reference_error = price


def true_values(experiment: Experiment) -> Iterator[tuple[dict[str, Any], str]]:
    """A row for each case and point of its sweep, with a column for each Greek; and why it has no value, if so."""
    keys = experiment.swept_keys
    for point in experiment.points:
        if point.racer != experiment.grid(point.name).points[0].racer:
            continue
        price, greeks = truth_of(point.case)
        value, error, reason = (
            (math.nan, math.nan, f"case {point.title}: no reference: {price}")
            if isinstance(price, str)
            else (*price, "")
        )
        row = {"case": point.name, **{key: point.value_of(key) for key in keys}, "value": value, "error": error}
        for name in (each.greek.name for each in point.case.planned_greeks):
            column = f"d/d {name}" if name in keys else name
            row[column], row[f"{column}_error"] = greeks.get(name, (math.nan, math.nan))
        yield row, reason
