import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from levyexp.config.bundled import CONFIGS
from levyexp.papers import reproduce
from levyexp.papers.catalogue import EXHIBITS, PAPERS
from levyexp.papers.exhibits import Claim, Runs
from levyexp.papers.marks import log_curve
from levyexp.papers.report import verdict_counts
from levyexp.papers.reproduce import needed_experiments, paper_experiment
from levyexp.papers.wiener_hopf import PAYOFF_CASES, payoff_levels, planned_work, true_biases
from levyexp.results.plots.style import panels
from tests.support import ERRORS, ROOT

STORED = ROOT / "results" / "stored"
FIGURES = {"wiener_hopf": 7, "stick_breaking": 10, "weak_euler": 7, "jump_milstein": 4, "jump_euler": 2}
EXPECTED = {f"{key}/fig{number + 1}" for key, count in FIGURES.items() for number in range(count)}
EXPECTED |= {"stick_breaking/table3", "jump_milstein/table1", "jump_euler/table1"}


def test_every_figure_of_the_papers_has_a_drawing_its_configs_and_a_stored_copy():
    assert set(EXHIBITS) == EXPECTED
    configs = {(path.parent.name, path.stem) for path in (CONFIGS / "papers").glob("*/*.yaml")}
    assert set(needed_experiments(list(EXHIBITS))) == configs
    assert {f"{path.parent.name}/{path.stem}" for path in (STORED / "figures").glob("*/*")} == EXPECTED
    assert sum(path.stat().st_size for path in STORED.rglob("*")) < 15e6


@pytest.mark.parametrize("size", ["quick", "default", "full"])
def test_every_size_of_every_config_is_valid(size):
    assert all(paper_experiment(*pair, size).cases for pair in needed_experiments(list(EXHIBITS)))


def test_everything_is_drawn_from_the_stored_tables_with_the_stored_verdicts(cli, monkeypatch):
    monkeypatch.setattr(reproduce.api, "run", None)
    assert cli("figures", "--from", STORED).status == 0
    for name in EXPECTED:
        suffixes = {path.suffix for path in Path("results/figures").glob(f"{name}.*")}
        assert suffixes == ({".csv"} if "table" in name else {".png", ".pdf"})
    claims = pd.read_parquet("results/claims.parquet")
    pd.testing.assert_frame_equal(claims, pd.read_parquet(STORED / "claims.parquet"), rtol=1e-6, check_dtype=False)
    report = Path("results/report.html").read_text()
    assert report.count('src="data:image/png') == 30
    assert not re.search(r'(src|href)="(?!data:|#)', report)


def test_the_docs_show_the_stored_figures_and_count_the_stored_verdicts():
    assert verdict_counts(pd.read_parquet(STORED / "claims.parquet")) in (ROOT / "README.md").read_text()
    for paper in PAPERS:
        page = (ROOT / "docs" / "papers" / f"{paper.key}.md").read_text()
        assert all(f"results/stored/figures/{paper.key}/{exhibit.name}." in page for exhibit in paper.exhibits)


def test_a_table_counts_once_and_its_cells_are_on_its_papers_page():
    claims = pd.read_parquet(STORED / "claims.parquet")
    cells = claims[claims["exhibit"].str.contains("table")]
    assert verdict_counts(cells) == "2 reproduced, 1 not reproduced, 0 not comparable"
    one_wrong = cells.assign(verdict=["not reproduced", *cells["verdict"][1:]])
    assert verdict_counts(one_wrong) == "1 reproduced, 2 not reproduced, 0 not comparable"
    for cell in cells.itertuples():
        page = (ROOT / "docs" / "papers" / f"{cell.paper}.md").read_text()
        shown = [float(number) for number in re.findall(r"[|/] (\d+\.?\d*(?:e-\d+)?) ", page)]
        assert pytest.approx(cell.ours, rel=0.005) in shown, cell.claim
        assert pytest.approx(cell.printed, rel=0.005) in shown, cell.claim


@pytest.mark.long
@pytest.mark.parametrize("experiment", ["lookback", "barrier"])
def test_the_derived_bias_at_the_gamma_horizon_is_the_simulated_one(experiment):
    runs = Runs(STORED / "papers" / "wiener_hopf")
    for case in PAYOFF_CASES:
        levels, bias = payoff_levels(runs, experiment, case), true_biases(runs, experiment, case)
        assert ((levels["mean"] - runs.truth(experiment, case) - bias).abs() < ERRORS * levels["mean_error"]).all()
        assert ((levels["mean_diff"] - bias.diff()).abs() < ERRORS * levels["mean_diff_error"])[1:].all()
        assert bias[12] == pytest.approx(bias[11] / 2, rel=0.02)


def test_the_planned_work_starts_the_sum_where_it_is_cheapest():
    levels = pd.DataFrame({"variance": 1.0, "variance_diff": [1, 2, 0.01], "cost": [1, 2, 4]})
    assert planned_work(levels).loc[2].tolist() == pytest.approx([4, (1 + 2 + 0.2) ** 2, (2**0.5 + 0.2) ** 2])


def test_a_point_lost_in_its_noise_is_marked_at_the_top_of_its_band():
    _, (axes,) = panels(1, 1)
    log_curve(axes, pd.DataFrame({"mean": [8, -0.04], "mean_error": 1.0}), "mean", color="red")
    curve, marks, _ = axes.get_lines()
    assert curve.get_ydata() == pytest.approx([3, float("nan")], nan_ok=True)
    assert marks.get_xydata().ravel() == pytest.approx([1, 1])


def test_a_missing_series_fails_its_figure_and_no_other(cli):
    shutil.copytree(STORED / "papers", "tables/papers")
    path = Path("tables/papers/weak_euler/asian/levels.parquet")
    pd.read_parquet(path).query("case != 'normal'").to_parquet(path)
    ran = cli("figures", "weak_euler/fig2", "weak_euler/fig4", "--from", "tables")
    assert ran.status == 2
    assert "weak_euler/fig4: the experiment asian has no levels for {'case': 'normal'}" in ran.err
    assert [path.name for path in Path("results/figures/weak_euler").glob("*.png")] == ["fig2.png"]


def test_a_failed_experiment_is_named_and_stops_no_other(cli):
    Path("results/papers/jump_euler/levels").mkdir(parents=True)
    Path("results/papers/jump_euler/levels/manifest.json").write_text("not a run's")
    ran = cli("figures", "jump_euler/fig1", "stick_breaking/fig2", "--quick")
    assert ran.status == 2
    assert "experiment jump_euler/levels: " in ran.err
    assert Path("results/figures/stick_breaking/fig2.pdf").exists()


def test_an_unknown_id_names_the_valid_ones(cli):
    assert "choose from jump_euler/fig1 to jump_euler/table1" in cli("figures", "jump_euler/fig9").err


@pytest.mark.parametrize(
    ("fields", "verdict"),
    [
        ({"ours": 1.12}, "reproduced"),
        ({"ours": 1.14}, "not reproduced"),
        ({"ours": 5, "relation": "≥"}, "reproduced"),
        ({"ours": 5, "relation": "≤"}, "not reproduced"),
        ({"ours": float("nan")}, "not reproduced"),
        ({"ours": 1, "omitted": "K"}, "not comparable"),
    ],
)
def test_verdicts_are_computed(fields, verdict):
    assert Claim("1", "a claim", 1, std_error=0.01, allowance=0.1, **fields).verdict == verdict
