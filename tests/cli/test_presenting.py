"""What leaves the tool: exported tables, pictures, printed text and a notebook's summary."""

import csv
import io
import json
import re
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pandas as pd
import pytest
from markdown_it import MarkdownIt

import levyexp
from levyexp.cli.streams import wrapped
from levyexp.results.digits import to_precision
from levyexp.results.labels import joined
from levyexp.results.latex import latex_text
from levyexp.results.plots.diagnostics import diagnostics_figure
from levyexp.results.plots.style import house_style
from levyexp.results.plots.sweeps import sweep_figure
from tests.support import CALL, GBM, MERTON, ROOT, TABLE, run

NAMES = ["=1+1", "@a", "-2;=3", r"a\b%c&d|e", "$x^$ <b>", "_u_ *v* [w](x) `y`", "é σ 中"]
CONFIG = {
    "model": GBM,
    "payoff": CALL,
    "scheme": "euler",
    "epsilon": 0.2,
    "convergence": {"levels": 4, "samples": 5000},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("names")
    levyexp.run(CONFIG | {"title": "<i>$", "estimators": "mlmc", "cases": dict.fromkeys(NAMES)}, out=path)
    return path


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (10.45678, 0.0123, "10.457"),
        (123456.7, 2345, "123500"),
        (-1e-5, 0.1, "0.00"),
        (1.23456e-9, 2e-12, "1.2346e-09"),
        (0.25, 0, "0.25"),
    ],
)
def test_a_value_ends_at_the_second_digit_of_its_error(value, error, text):
    assert to_precision(value, error) == text


def test_csv_has_every_digit_and_no_formula(cli, folder):
    text = cli("export", folder, "--table", "estimates", "--format", "csv").out
    table = pd.read_csv(io.StringIO(text), converters={"value": float})
    assert list(table["case"]) == [f"'{name}" for name in NAMES[:3]] + NAMES[3:]
    assert list(table["value"]) == list(levyexp.load(folder).estimates["value"])
    assert not [cell for row in csv.reader(io.StringIO(text), delimiter=";") for cell in row if cell.startswith("=")]


def test_markdown_renders_each_name_as_it_was_typed(cli, folder):
    page = MarkdownIt("commonmark").enable("table").render(cli("export", folder, "--format", "Markdown").out)
    heading, *rows = ([[cell.text, len(cell)] for cell in row] for row in ElementTree.fromstring(page).iter("tr"))
    assert [row[0] for row in rows] == [[name, 0] for name in NAMES]
    assert re.fullmatch(r"\d+\.\d\d", rows[0][heading.index(["value", 0])][0])


@pytest.mark.parametrize("table", ["estimates", "levels", "allocation", "rmse", "greeks"])
def test_latex_is_ascii_with_the_same_cells_in_every_row(cli, folder, table):
    assert cli("export", folder, "--table", table, "--out", "t.tex").status == 0
    text = Path("t.tex").read_text("ascii")
    first, *lines = text[text.index(r"\begin") :].splitlines()
    bare = [re.sub(r"\\[&%$]", "", line) for line in lines if line.endswith(r"\\")]
    assert {line.count("&") + 1 for line in bare} == {len(re.fullmatch(r"\\begin\{tabular\}\{([lr]+)\}", first)[1])}
    assert not [line for line in bare if "%" in line or "|" in line or line.count("$") % 2]
    assert [line for line in lines if line.endswith("rule")] == [r"\toprule", r"\midrule", r"\bottomrule"]


def test_latex_spells_out_what_it_would_misread():
    assert latex_text("[é σ 中--\\") == r"{[}\'{e} $\sigma$ {[}U+4E2D]-{}-\textbackslash{}"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["export", "--table", "estimate"], "did you mean 'estimates'"),
        (["export", "--format", "xlsx"], "choose from csv, latex, markdown"),
        (["export", "--columns", "value,bais"], "did you mean 'bias'"),
        (["export", "--out", "levels.parquet"], "a file of a run"),
        (["plot", "--out", "a.jpg"], ".png, .pdf or .svg"),
    ],
)
def test_a_bad_option_names_the_fix_and_writes_nothing(cli, folder, words, message):
    outcome = cli(*words, folder)
    assert (outcome.status, list(Path().iterdir())) == (2, [])
    assert message in outcome.err


def test_runs_of_any_format_are_laid_over_each_other_as_svg(cli, folder):
    assert cli("plot", folder, *(ROOT / "tests" / "data" / f"format{n}" for n in (1, 2)), "--out", "a.SVG").status == 0
    assert ElementTree.parse("a.SVG").getroot().tag.endswith("svg")


def panels_of(result):
    with house_style():
        figure = diagnostics_figure({"": result})
        figure.draw_without_rendering()
    return {axes.get_ylabel(): axes for axes in figure.axes}


def shown_ticks(axes):
    low, high = axes.get_xlim()
    labels = [*axes.get_xticklabels(), *axes.get_xticklabels(minor=True)]
    return [label.get_text() for label in labels if low <= label.get_position()[0] <= high and label.get_text()]


def test_the_figure_has_the_fitted_slope_and_with_repeats_the_observed_error():
    result = levyexp.run(CONFIG | {"repeats": 3})
    panels = panels_of(result)
    assert {"kurtosis", "consistency check", "observed RMSE"} < set(panels)
    (fit,) = (line.get_ydata() for line in panels["variance"].lines if line.get_label().startswith("fit"))
    assert fit[-2] / fit[-1] == pytest.approx(2 ** result.manifest["rates"]["default"]["beta"]["value"])


def test_an_exact_scheme_has_one_row_and_one_tick(cli):
    result = levyexp.run({"model": GBM, "payoff": CALL, "epsilon": 0.03}, out="exact")
    panels = panels_of(result)
    assert (len(result.levels), shown_ticks(panels["variance"])) == (1, ["0"])
    assert shown_ticks(panels[r"$\varepsilon^2 \cdot$ cost"]) == ["0.03"]
    levyexp.run(CONFIG | {"scheme": "sb"}, out="asked")
    printed = cli("show", "asked").out
    assert "Level 0 is exact" in printed
    assert "Total volatility: 20%" in printed
    assert not re.search("^1 ", printed, re.MULTILINE)


def test_sweeps_with_different_estimators_each_get_a_curve():
    runs = {
        name: run(GBM, CALL, epsilon=0.3, sweep={"payoff.strike": [90, 110]}, estimators=name)
        for name in ("mc", "mlmc")
    }
    with house_style():
        assert sweep_figure(joined(runs)).axes[0].get_legend_handles_labels()[1] == ["mc", "mlmc"]


def test_on_a_terminal_a_message_wraps_between_words(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    text = "a down-and-out call is not to be broken within any of its words"
    lines = wrapped(text, SimpleNamespace(isatty=lambda: True, encoding="utf-8")).splitlines()
    assert max(map(len, lines)) <= 30
    assert [word for line in lines for word in line.split()] == text.split()
    assert wrapped(text, io.StringIO()) == text


def test_a_result_shows_a_short_summary_in_which_names_stay_text(folder):
    result = levyexp.load(folder)
    page = ElementTree.fromstring(f"<div>{result._repr_html_()}</div>")
    assert ["".join(row[0].itertext()) for row in page.iter("tr")] == ["case", *NAMES]
    assert "".join(page[0].itertext()) == "<i>$"
    assert len(repr(result).splitlines()) == 2 + len(NAMES)


def test_a_result_that_did_not_converge_warns_and_says_so():
    with pytest.warns(UserWarning, match="did not converge: case default, mlmc: the bias is still"):
        result = run(GBM, CALL, "euler", epsilon=0.02, max_level=2)
    assert "Not converged" in result._repr_html_()


@pytest.mark.parametrize("estimator", ["mlmc", "mc", "mlqmc"])
def test_the_pilot_sets_the_fewest_samples_on_a_level(estimator):
    def at(pilot):
        return run(GBM, CALL, "milstein", epsilon=1, estimators={"name": estimator, "pilot": pilot})

    assert at(20_000).allocation["samples"].min() >= 20_000
    assert at(100).estimates["cost"][0] < at(None).estimates["cost"][0] / 4


def test_a_choice_that_is_made_for_each_epsilon_is_printed_once(cli):
    Path("a.json").write_text(json.dumps({"model": MERTON, "payoff": CALL, "scheme": TABLE, "epsilon": [0.5, 0.2]}))
    assert re.findall(r"at ε = (\S+), a table", cli("run", "a.json", "--no-plot").out) == ["0.2"]


@pytest.mark.parametrize("column", ["mean", "variance", "mean_diff", "variance_diff", "bias"])
@pytest.mark.parametrize("speck", [2.7e-293, 0.0])
def test_a_negligible_figure_does_not_stretch_a_log_panel(column, speck):
    result = levyexp.run(CONFIG)
    result.levels.loc[3, column] = speck
    result.manifest["rates"]["default"]["beta"]["value"] = 240  # as a fit through such a level would be
    with house_style():
        variance, mean = diagnostics_figure({"": result}).axes[:2]
    assert 1e-5 < min(variance.get_ylim()[0], mean.get_ylim()[0]) < 10 < variance.get_ylim()[1] < 1e5


def test_an_exported_true_value_keeps_the_digits_of_its_own_error(cli, tmp_path):
    """The Black–Scholes calls are worth 16.699448 and 10.450584, and the second has a delta of 0.6368307."""
    sweep = {"payoff.strike": [90, 100]}
    levyexp.run(CONFIG | {"sweep": sweep, "greeks": "delta", "estimators": "mlmc"}, out=tmp_path / "run")

    def exported(table="estimates", form="markdown"):
        return re.findall(
            r"\d+\.\d+", cli("export", "run", "--table", table, "--format", form, "--columns", "reference").out
        )

    assert exported() == exported(form="latex") == ["16.699448", "10.450584"]
    assert exported("greeks")[1].startswith("0.63683")
    path = tmp_path / "run" / "manifest.json"
    manifest = json.loads(path.read_text(encoding="utf-8"))
    first, second = manifest["cases"]["default"]["points"]
    first["reference_error"] = 3e-5
    del second["reference_error"]
    path.write_text(json.dumps(manifest), encoding="utf-8")
    assert exported() == ["16.6994", "10.45"]
