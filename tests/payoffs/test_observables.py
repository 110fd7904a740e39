"""What a payoff reads is a closed union, and little code outside `payoffs` and `schemes` knows of it."""

import ast
from dataclasses import dataclass, fields, replace

import numpy as np
import pytest

from levyexp import Needs, PathSummary
from levyexp.models import MODELS
from levyexp.payoffs import observables
from levyexp.payoffs.observables import Average, BarrierHit, Extremum, Observed, Terminal
from levyexp.schemes.problem import Problem
from tests.support import GBM, ROOT, own_payoff

PACKAGE = ROOT / "levyexp"
READERS = {"references/methods.py", "config/remarks.py"}
OTHER_VALUES = {
    "extremum": "minimum",
    "barrier": 130.0,
    "threshold": 100.0,
    "average": "geometric",
    "dates": 4,
    "corridor": (80.0, 120.0),
}


def problem_of(**needs):
    return Problem(MODELS.build(GBM), own_payoff(lambda path: path.terminal, **needs))


def test_needs_may_be_combined():
    observed = Observed(Needs("minimum", barrier=90, threshold=100, average="geometric", dates=4))
    assert set(observed) == {Extremum("minimum"), BarrierHit(90, "minimum"), Average("geometric"), Terminal(100)}
    assert (observed.asked, observed.is_terminal) == (["extremum", "average", "dates"], False)


@pytest.mark.parametrize("field", [field.name for field in fields(Needs)])
def test_no_field_of_needs_is_dropped(field):
    def read(needs):
        return {name: value for name, value in vars(Observed(needs)).items() if name != "needs"}

    needs = Needs(extremum="maximum", barrier=120.0)
    assert read(replace(needs, **{field: OTHER_VALUES.get(field, True)})) != read(needs)


def test_a_new_kind_does_not_pass_for_a_terminal_payoff(monkeypatch):
    @dataclass(frozen=True)
    class Exercise:
        pass

    monkeypatch.setattr(observables, "_observables", lambda needs: [Exercise(), Terminal()])
    with pytest.raises(AssertionError, match="Exercise"):
        Observed(Needs())


def reads_needs(source):
    """Whether the code names a payoff's needs, in their public form or as observables."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Attribute(attr="needs" | "observed" | "_observed"):
                return True
            case ast.ImportFrom(module="levyexp.payoffs.observables"):
                return True
            case ast.alias(name="Needs" | "observed_by" | "observables" | "levyexp.payoffs.observables"):
                return True
    return False


def test_at_most_two_files_outside_payoffs_and_schemes_read_a_payoffs_needs():
    names = {path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py") if reads_needs(path.read_text())}
    outside = {name for name in names if not name.startswith(("payoffs/", "schemes/"))}
    assert outside - {"__init__.py"} == READERS  # the package's root only exports the class


@pytest.mark.parametrize(
    "source",
    ["payoff.needs().dates", "problem.observed", "from levyexp import Needs", "import levyexp.payoffs.observables"],
)
def test_every_way_to_read_them_is_seen(source):
    assert reads_needs(source)


@pytest.mark.parametrize(
    ("needs", "given", "columns"),
    [
        ({}, "log_terminal", "terminal log_terminal"),
        ({"extremum": "minimum", "barrier": 90}, "terminal survival", "terminal survival"),
        ({"threshold": 100}, "components terminal_std", "above_threshold"),
        (
            {"extremum": "maximum", "extremum_time": True, "average": "geometric"},
            "weight terminal log_maximum extremum_time log_average",
            "weight terminal maximum log_maximum extremum_time average",
        ),
    ],
    ids=["terminal", "a chance of survival", "a smoothed digital", "weighted and combined"],
)
def test_the_columns_are_what_the_paths_hold(needs, given, columns):
    problem = problem_of(**needs)
    arrays = {name: np.ones((1, 3) if name == "components" else 3) for name in given.split()}
    path = PathSummary(100, Needs(**needs), **arrays)
    assert list(problem.columns(path)) == columns.split()


def test_shared_paths_are_read_from_the_problems_own_spot_and_threshold():
    problem, drawn = problem_of(threshold=100), PathSummary(50, Needs(threshold=10), terminal=np.array([40.0, 60.0]))
    assert problem.paths_scale_with_spot
    assert not problem_of(extremum="maximum", barrier=120).paths_scale_with_spot
    assert problem.own_summary(drawn, is_shared=True).above_threshold.tolist() == [0, 1]


def test_a_users_payoff_gets_a_copy_of_shared_paths():
    problem, drawn = problem_of(), PathSummary(100, Needs(), terminal=np.ones(2))
    problem.own_summary(drawn, is_shared=True).terminal[:] = 0
    assert drawn.terminal.tolist() == [1, 1]
    assert problem.own_summary(drawn, is_shared=False) is drawn
