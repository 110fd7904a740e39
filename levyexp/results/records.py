"""What the engine hands over for each point: a case, at one set of its sweep's values and under one of its schemes."""

from dataclasses import dataclass, field
from typing import Any

Row = dict[str, Any]


@dataclass
class PointRecord:
    """The results of one point. Its estimates finish in any order, so they are keyed by their place in the table."""

    name: str
    swept: Row = field(default_factory=dict)
    racer: str = ""
    """In a race, the label of its scheme."""
    unswept: Row = field(default_factory=dict)
    """Its own values of the keys that only other cases sweep."""
    scheme: Row = field(default_factory=dict)
    given_survival: bool = False
    exact_level: int | None = None
    reference: float | None = None
    reference_error: float = 0.0
    greek_references: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The true value of each Greek that has one, and its error."""
    levels: list[Row] = field(default_factory=list)
    estimates: dict[tuple[float, int, int], Row] = field(default_factory=dict)
    allocation: dict[tuple[float, int, int], list[Row]] = field(default_factory=dict)
    budget: dict[tuple[float, int, int], list[Row]] = field(default_factory=dict)
    greeks: dict[tuple[float, int, int], list[Row]] = field(default_factory=dict)
    rates: dict[str, Row | None] = field(default_factory=dict)
    refinement: int = 2
    index_name: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    complete: bool = True
    reused: int = 0
    """How many of its studies and estimates came from an earlier run."""

    def describe(self) -> Row:
        names = (
            "scheme",
            "given_survival",
            "exact_level",
            "reference",
            "reference_error",
            "refinement",
            "index_name",
            "notes",
            "warnings",
            "complete",
            "reused",
        )
        errors = {name: error for name, (_, error) in self.greek_references.items()}
        return {name: getattr(self, name) for name in names} | ({"greek_reference_errors": errors} if errors else {})
