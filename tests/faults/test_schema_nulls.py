"""docs/configs.md says that a null key goes back to its default, so an editor must not mark one as a mistake."""

import jsonschema
import pytest

from levyexp import Experiment
from levyexp.config.case import Case, Convergence
from levyexp.config.schema import config_schema
from levyexp.estimators import ESTIMATORS
from levyexp.models import MODELS
from levyexp.payoffs import PAYOFFS
from levyexp.schemes import SCHEMES
from tests.support import CALL, GBM

SECTIONS = {"model": MODELS, "payoff": PAYOFFS, "scheme": SCHEMES, "estimators": ESTIMATORS}
OPTIONAL_KEYS = [key for key in Case.model_fields if key not in ("model", "payoff", "epsilon")]
NULLS = {
    **{key: {key: None} for key in [*OPTIONAL_KEYS, "title", "cases", "sweep"]},
    "in a case": {"cases": {"a": dict.fromkeys([*OPTIONAL_KEYS, "sweep"])}},
    "in convergence": {"convergence": dict.fromkeys(Convergence.model_fields)},
    "a swept section": {"sweep": {"model": None, "payoff.strike": None}},
    "in a range": {"sweep": {"payoff.strike": {"from": 90, "to": 99, "points": 2, "step": None, "spacing": None}}},
}


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft7Validator.check_schema(schema := config_schema())
    return jsonschema.Draft7Validator(schema)


@pytest.mark.parametrize("nulls", NULLS.values(), ids=NULLS)
def test_the_schema_allows_a_null_that_levyexp_allows(validator, nulls):
    config = {"model": GBM, "payoff": CALL, "epsilon": 0.1} | nulls
    Experiment.from_dict(config)
    validator.validate(config)


@pytest.mark.parametrize("section", SECTIONS)
def test_the_schema_allows_null_for_every_parameter(validator, section):
    for component in SECTIONS[section]:
        validator.validate({section: {"name": component.name} | dict.fromkeys(component.model_fields)})


@pytest.mark.parametrize(
    "wrong",
    [{"sead": None}, {"seed": [1]}, {"model": {"name": None}}, {"sweep": {"model.sigma": {"from": None, "to": 1}}}],
    ids=["an unknown key", "a list", "a null name", "a null end"],
)
def test_the_schema_still_finds_mistakes(validator, wrong):
    assert not validator.is_valid(wrong)
