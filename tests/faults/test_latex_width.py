"""The default LaTeX table fits the class `article`. Matplotlib's Computer Modern measures it, in place of TeX."""

import re
from dataclasses import replace
from functools import cache

import matplotlib
import pytest
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

import levyexp
from levyexp.cli.export import export_table
from tests.support import CALL, GBM

PAGE_POINTS = 345
THREE_KEYS = {"payoff.strike": [90, 110], "model.sigma": [0.1, 0.2], "payoff.maturity": [0.5, 1]}
CONFIG = {"model": GBM, "payoff": CALL, "epsilon": 0.5, "estimators": "mc", "convergence": {"samples": 500}}
LONG_NAME = "a down-and-out call in a market with a high volatility and rare but large jumps"
RUNS = {
    "three keys": {"sweep": THREE_KEYS, "greeks": ["delta", "vega"]},
    "five keys": {"sweep": THREE_KEYS | {"model.rate": [1 / 30, 1e-7], "model.dividend": [1 / 70, 0]}},
    "long names": {"cases": {LONG_NAME: {}, "W" * 60: {"seed": 1}}},
    "one row": {"cases": {LONG_NAME: {}}},
}


@pytest.fixture(scope="module")
def runs():
    return {name: levyexp.run(CONFIG | keys) for name, keys in RUNS.items()}


@pytest.fixture
def latex(capsys):
    def export(result, table="estimates", columns=None):
        export_table(result, table, "latex", columns, None)
        return capsys.readouterr()

    return export


@cache
def points(cell):
    with matplotlib.rc_context({"mathtext.fontset": "cm"}):
        font, text = FontProperties(family="cmr10", size=10), cell.replace("\\ ", " ")
        return text_to_path.get_text_width_height_descent(text, font, ismath="$" in text)[0]


def rows_of(text):
    return [line.removesuffix(r" \\").split(" & ") for line in text.splitlines() if line.endswith(r" \\")]


def width_of(text):
    """A digit is 5 pt wide in cmr10, 4.625 pt in cmr9 and 4.25 pt in cmr8."""
    scale = 0.85 if r"\footnotesize" in text else 0.925 if r"\small" in text else 1
    padding = 2 * float(found[1] if (found := re.search(r"tabcolsep\}\{(\d+)pt", text)) else 6)
    columns = sum(scale * max(map(points, column)) + padding for column in zip(*rows_of(text), strict=True))
    return max([columns, *(float(width) + padding for width in re.findall(r"\{p\{(\d+)pt", text))])


@pytest.mark.parametrize("table", ["estimates", "levels", "allocation", "rmse", "greeks"])
@pytest.mark.parametrize("name", RUNS)
def test_the_default_table_fits_with_all_its_rows(runs, latex, name, table):
    text, warnings = latex(runs[name], table)
    assert width_of(text) <= PAGE_POINTS
    assert len(rows_of(text)) == 1 + len(getattr(runs[name], table))
    assert not warnings or getattr(runs[name], table).empty


def test_a_constant_column_is_stated_once(runs, latex):
    text = latex(runs["three keys"]).out
    assert rows_of(text)[0][:4] == ["strike", "sigma", "maturity", "value"]
    assert r"In every row: estimator~=~mc, $\varepsilon$~=~0.5, scheme~=~sb" in text
    assert text.count("sb") == 1


def test_a_name_that_has_no_room_stands_above_its_rows(runs, latex):
    text = latex(runs["long names"]).out
    first, second = (" & ".join(row) for row in rows_of(text)[1:])
    assert text.index(LONG_NAME) < text.index(first) < text.index(r"W\allowbreak{}W") < text.index(second)


def test_a_result_that_has_no_room_is_named_in_a_warning(runs, latex):
    levels = runs["three keys"].levels
    long = dict.fromkeys(("mean", "mean_diff", "bias", "kurtosis", "cost"), -1.2345678e-100 * levels["mean"])
    long |= dict.fromkeys(("variance", "variance_diff"), 1e-210 * levels["mean"])
    text, warnings = latex(replace(runs["three keys"], levels=levels.assign(**long)), "levels")
    assert width_of(text) <= PAGE_POINTS
    assert "no room for cost" in warnings


def test_columns_that_are_asked_for_are_all_kept(runs, latex):
    text = latex(runs["three keys"], columns="payoff.strike,scheme,value").out
    assert rows_of(text)[0] == ["payoff.strike", "scheme", "value"]
