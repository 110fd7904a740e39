"""Users' coefficients that fail on some paths, or read values that change."""

import math
import sys
from types import ModuleType

import numba
import numpy as np
import pytest

import levyexp
from tests.support import CALL, assert_right, estimate

DIGITAL = {"name": "digital", "strike": 0.04}


class SquareRoot(levyexp.SDE):
    name = "square_root"

    def start(self):
        return 0.04

    def drift(self, t, x):
        return 0.04 - x

    def diffusion(self, t, x):
        return 0.5 * math.sqrt(x)

    def diffusion_derivative(self, t, x):
        return 0.25 / np.sqrt(x)


class RootOfLevy(levyexp.LevySDE):
    name = "root_of_levy"

    def start(self):
        return 0.04, 1

    def driver(self):
        return {"name": "cgmy", "C": 1, "G": 5, "M": 5, "Y": 0.5}

    def coefficient(self, t, x):
        return 1, np.sqrt(x[0])


@pytest.mark.parametrize(
    ("scheme", "payoff"),
    [
        ("euler", DIGITAL),
        ("auto", DIGITAL),
        ("weak_euler", {"name": "asian", "strike": 0.04, "average": "geometric"}),
        ("milstein", DIGITAL),
        ("milstein", {"name": "one_touch", "barrier": 0.1, "direction": "up"}),
        ("milstein", {"name": "lookback", "strike": 0.04}),
    ],
)
def test_a_path_that_goes_nan_stops_the_run_and_names_the_coefficient(scheme, payoff):
    with pytest.raises(levyexp.SamplingError, match=r"diffusion\(t, x\) failed at t = .*, x = -.*max\(x, 0\)"):
        estimate(SquareRoot(), payoff, scheme, 4e-3)


def test_so_does_a_component_that_the_payoff_does_not_read():
    with pytest.raises(levyexp.SamplingError, match=r"coefficient\(t, x\) is nan at t = .*, x = \(-"):
        estimate(RootOfLevy(), DIGITAL, "small_jump_euler", 0.01)


def test_the_suggested_fix_gives_the_true_value():
    """The derivative is still NaN below 0, but Euler's method does not use it."""

    class Guarded(SquareRoot):
        def diffusion(self, t, x):
            return 0.5 * math.sqrt(max(x, 0))

    assert_right(Guarded(), DIGITAL, "euler", 0.292476, accuracy=1e-2)


def test_a_coefficient_that_raises_is_one_message(capfd):
    class Fussy(SquareRoot):
        def diffusion(self, t, x):
            if x > 0.3:
                raise ValueError("too high")
            return 0.1

    with pytest.raises(levyexp.SamplingError, match=r"diffusion\(t, x\) failed at .*x = 0.3.*ValueError: too high"):
        estimate(Fussy(), DIGITAL, "euler", 1e-3)
    assert capfd.readouterr().err == ""


def test_paths_that_explode_are_told_to_take_shorter_steps():
    class Cubic(levyexp.SDE):
        name = "cubic"

        def start(self):
            return 20

        def drift(self, t, x):
            return -(x**3)

    with pytest.raises(levyexp.SamplingError, match=r"drift\(t, x\) .* base_steps"):
        estimate(Cubic(), DIGITAL, "euler", 1e-3)


SLOPE, TABLE, START = 1.0, np.ones(1), 0.0
SETTINGS = ModuleType("settings")
SETTINGS.slope = 1.0


@numba.njit
def compiled_helper():
    return HELPED


def plain_helper():
    return compiled_helper()


HELPED = 1.0


def test_a_value_changed_between_two_runs_is_seen(monkeypatch):
    enclosed, this = 1.0, sys.modules[__name__]

    class Line(levyexp.SDE):
        name = "line"

        def start(self):
            return START

        def drift(self, t, x):
            return SLOPE + enclosed + TABLE[0] + SETTINGS.slope + plain_helper()

    model = Line()

    def value():
        return estimate(model, CALL | {"strike": 0}, "euler", 1)["value"]

    assert value() == 5
    enclosed = 2.0
    assert value() == 6
    changes = [(this, "SLOPE"), (SETTINGS, "slope"), (this, "HELPED")]
    for expected, (owner, name) in enumerate(changes, 7):
        monkeypatch.setattr(owner, name, 2.0)
        assert value() == expected
    monkeypatch.setattr(this, "START", 1.0)
    assert value() == 10
    TABLE[0] = 2
    assert value() == 11
