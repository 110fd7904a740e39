"""A key that has numbers in one run or case, and a word, a list or nothing in another."""

from itertools import permutations

import pytest

import levyexp
from levyexp.results.compare import compare
from levyexp.results.plots import run as figures
from tests.support import GBM


class Bonus(levyexp.Payoff):
    name = "bonus"
    strike: float | bool | str | list[float] | None = None
    side: str = "a"

    def value(self, path):
        return path.terminal


CONFIG = {"model": GBM, "payoff": Bonus(), "epsilon": 2, "estimators": "mc", "reference": "none"}
CONFIG |= {"convergence": {"levels": 0, "samples": 500}}
NUMBERS, WORD, SIDES = (
    {"sweep": sweep} for sweep in ({"payoff.strike": [90, 110]}, {"payoff.strike": ["$x"]}, {"payoff.side": ["a", "b"]})
)
# Each run, and the ticks at which its points belong.
RUNS = {
    "numbers": (NUMBERS, {"90", "110"}),
    "word": (WORD, {r"\$x"}),
    "booleans": ({"sweep": {"payoff.strike": [True, False]}}, {"true", "false"}),
    "both": ({"cases": {"n": NUMBERS, "w": WORD}}, {"90", "110", r"\$x"}),
    "fixed word": ({"cases": {"n": NUMBERS, "w": {"payoff": Bonus(strike="$x")}}}, {"90", "110", r"\$x"}),
    "list and null": ({"cases": {"w": WORD, "l": {"payoff": Bonus(strike=[1, 2])}, "0": {}}}, {r"\$x", "other"}),
}


@pytest.fixture(scope="module")
def runs():
    return {name: levyexp.run(CONFIG | keys) for name, (keys, _) in RUNS.items()}


@pytest.fixture
def ticks_of_points(monkeypatch):
    """Draws runs, and gives the label of the tick under each of their points."""

    def draw(results):
        saved = []
        monkeypatch.setattr(figures, "save", lambda figure, _: saved.append(figure))
        figures.draw_runs(results, None)
        axes = saved[0].axes[0]
        ticks = {label.get_position()[0]: label.get_text() for label in axes.get_xticklabels()}
        return [ticks[place] for line in axes.lines for place in line.get_xdata()]

    return draw


@pytest.mark.parametrize(
    "names", [*permutations(["numbers", "word"]), *(("numbers", n) for n in list(RUNS)[2:])], ids=", ".join
)
def test_two_runs_have_every_point_at_its_own_value(runs, ticks_of_points, names):
    ticks = ticks_of_points({name: runs[name] for name in names})
    assert set(ticks) == RUNS[names[0]][1] | RUNS[names[1]][1]
    assert len(ticks) == sum(len(runs[name].estimates) for name in names)


@pytest.mark.parametrize("name", ["both", "fixed word", "list and null"])
def test_one_run_has_every_point_at_its_own_value(runs, ticks_of_points, name):
    assert set(ticks_of_points({"": runs[name]})) == RUNS[name][1]


def test_a_run_that_lacks_the_key_on_the_axis_is_still_drawn(ticks_of_points):
    wide = levyexp.run(CONFIG | {"sweep": SIDES["sweep"] | {"payoff.strike": [1, 10, 1000]}})
    ticks = ticks_of_points({"wide": wide, "sides": levyexp.run(CONFIG | SIDES)})
    assert sorted(ticks) == sorted(2 * ["1", "10", "1000", "other"])


def test_compare_matches_a_number_that_one_run_stores_as_text(runs):
    comparison = compare(runs["both"], runs["fixed word"])
    assert (comparison.only_first, comparison.only_second, comparison.agrees) == ([], [], True)
