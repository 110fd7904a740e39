"""Every small run against results/stored/small. After a change that is meant, `make store-small` renews it."""

from typing import Literal, get_args, get_origin

import pytest

from levyexp import Experiment
from levyexp.estimators import ESTIMATORS
from levyexp.schemes import SCHEMES
from tests.baseline.comparison import estimate_differences, study_differences
from tests.baseline.records import estimate_record, stored, study_record
from tests.baseline.runs import ESTIMATES, STUDIES

# The records are stored from one worker.
WORKERS = 2
ADVICE = "If the change is meant, run `make store-small`, and read its diff."


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_has_the_stored_digits(name):
    differences = study_differences(stored("studies")[name], study_record(STUDIES[name], WORKERS))
    assert differences.empty, f"\n{differences.to_string()}\n{ADVICE}"


@pytest.mark.parametrize("name", ESTIMATES)
def test_an_estimate_has_the_stored_cost_levels_and_error(name):
    differences = estimate_differences(stored("estimates")[name], estimate_record(ESTIMATES[name], WORKERS))
    assert differences.empty, f"\n{differences.to_string()}\n{ADVICE}"


def test_the_stored_runs_are_those_that_are_listed():
    assert list(stored("studies")) == list(STUDIES), ADVICE
    assert list(stored("estimates")) == list(ESTIMATES), ADVICE


def cases_of(runs):
    return [case for config in runs.values() for case in Experiment.from_dict(config).cases.values()]


def built_in(registry):
    return [each for each in registry if each.__module__.startswith("levyexp.")]


def words_of(annotation):
    """The values of every `Literal` in a type."""
    parts = get_args(annotation)
    return parts if get_origin(annotation) is Literal else [word for part in parts for word in words_of(part)]


def forms_left_out(registry, used):
    """Each built-in class that is not used, and each unused word of an option, such as `horizon: first_arrival`."""
    forms, described = [], [each.describe() for each in used]
    for kind in built_in(registry):
        forms.append({"name": kind.name})
        for key, field in kind.model_fields.items():
            forms += [{"name": kind.name, key: word} for word in words_of(field.annotation)]
    return [form for form in forms if not any(form.items() <= each.items() for each in described)]


def test_every_scheme_has_a_study_with_each_of_its_options():
    assert not forms_left_out(SCHEMES, [case.scheme for case in cases_of(STUDIES)])


def test_every_scheme_has_an_estimate():
    assert {case.scheme.name for case in cases_of(ESTIMATES)} == {each.name for each in built_in(SCHEMES)}


def test_every_estimator_has_an_estimate_with_each_of_its_options():
    assert not forms_left_out(ESTIMATORS, [each for case in cases_of(ESTIMATES) for each in case.estimators])


def test_a_scheme_or_an_option_with_no_study_is_noticed():
    fewer = {name: config for name, config in STUDIES.items() if not ("walk" in name or "first_arrival" in name)}
    missing = forms_left_out(SCHEMES, [case.scheme for case in cases_of(fewer)])
    assert {"name": "walk"} in missing
    assert {"name": "wiener_hopf", "horizon": "first_arrival"} in missing
