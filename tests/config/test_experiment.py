import subprocess
import sys

import pytest

from levyexp import Experiment
from levyexp.config.bundled import CONFIGS
from levyexp.text.spelling import parse_integer, parse_number
from tests.support import CALL, MAIN_JOB, TEMPERED

BASE = {"model": TEMPERED, "payoff": CALL, "epsilon": 0.1}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-3", 0.001),
        ("1.0e6", 1e6),
        ("90/365", 90 / 365),
        ("2^-9", 2**-9),
        ("2**-9", 2**-9),
        ("2^(-9)", 2**-9),
        ("-2^2", -4),
        ("5%", 0.05),
        ("1_000_000", 1e6),
        ("−0.5", -0.5),
        (" +.5E1 ", 5),
        ("010", 10),
    ],
)
def test_number_spellings(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "9^999", "0x10", "1+1", "10²", "1 000", True, [1]])
def test_what_is_not_a_number(text):
    with pytest.raises(ValueError, match="number"):
        parse_number(text)


def test_a_long_seed_is_exact():
    assert parse_integer(str(2**70 + 1)) == 2**70 + 1


def test_cases_override_the_base_and_settings_override_both():
    config = BASE | {"cases": {"a": None, "b": {"model": {"Alpha": 0.7, "sigma": 0.1}, "repeats": 3}}}
    a, b = Experiment.from_dict(config, ["model.sigma=0.3"]).cases.values()
    assert (a.model.alpha, a.model.sigma, a.repeats) == (1.3, 0.3, 1)
    assert (b.model.alpha, b.model.sigma, b.repeats, b.model.c_plus) == (0.7, 0.3, 3, 0.02)


def test_a_case_with_another_model_inherits_the_parameters_that_it_shares():
    config = BASE | {"cases": {"a": {"model": {"name": "CGMY", "C": 1, "G": 5, "M": 5, "Y": 0.5}}}}
    model = Experiment.from_dict(config).cases["a"].model
    assert (model.name, model.spot, model.rate) == ("cgmy", 100, 0.05)


@pytest.mark.parametrize("settings", [[], ["cases={a: {seed: 3}, b: {convergence: false}}"]])
def test_the_resolved_config_reads_back_the_same(settings):
    experiment = Experiment.from_file(MAIN_JOB, settings)
    assert Experiment.from_dict(experiment.describe()) == experiment


def test_checking_a_config_loads_neither_numba_nor_scipy():
    script = (
        "import sys, levyexp\n"
        "for path in sys.argv[1:]: levyexp.Experiment.from_file(path)\n"
        "print(sorted({'numba', 'scipy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, *CONFIGS.glob("*.yaml")], text=True) == "[]\n"
