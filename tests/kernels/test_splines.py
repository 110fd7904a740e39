import numpy as np
import pytest

from levyexp.kernels.blocks import BLOCK, new_record
from levyexp.kernels.splines import (
    SPLINE,
    Axis,
    evaluate,
    fit,
    place,
    read_curve,
    read_four_curves,
    read_surface,
    weigh_rows,
)

RANDOM = np.random.default_rng(0)


def wave(x, y):
    return np.sin(3 * x + 2 * y)


def test_the_error_falls_like_the_fourth_power_of_the_spacing():
    x, y, errors = RANDOM.uniform(0, 1, 2000), RANDOM.uniform(-1, 2, 2000), []
    for spacing in (1 / 16, 1 / 32):
        down, across = Axis.between(0, 1, spacing), Axis.between(-1, 2, spacing)
        coefficients = fit(wave(down.nodes[:, np.newaxis], across.nodes))
        errors.append(np.abs(evaluate(coefficients, (down, x), (across, y)) - wave(x, y)).max())
    assert errors[0] < 1e-5
    assert 14 < errors[0] / errors[1] < 20


def test_the_kernels_read_what_numpy_reads_up_to_the_ends_and_beyond():
    down, across, work = Axis.between(0, 1, 0.1), Axis.between(-1, 2, 0.07), new_record(SPLINE)
    surface = fit(RANDOM.normal(size=(len(down.nodes), len(across.nodes))))
    x, y, out = RANDOM.uniform(-0.2, 1.2, BLOCK), RANDOM.uniform(-1.5, 2.5, BLOCK), np.empty(BLOCK)
    work["down"], work["across"] = [place(down, each) for each in x], [place(across, each) for each in y]
    weigh_rows(work)
    read_four_curves(surface[:, :4].copy(), work)
    for column in range(4):
        assert work["near"][column::4] == pytest.approx(evaluate(surface[:, column], (down, x)), abs=1e-13)
    read_surface(surface, work, out)
    assert out == pytest.approx(evaluate(surface, (down, x), (across, y)), abs=1e-13)
    read_curve(surface[3], work, out)
    assert out == pytest.approx(evaluate(surface[3], (across, y)), abs=1e-13)


def test_no_number_has_a_place_outside_the_table():
    assert [place(Axis.between(0, 1, 0.1), x) for x in (-np.inf, np.nan, np.inf)] == [0, 0, 10]
