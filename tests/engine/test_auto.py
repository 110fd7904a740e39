import pytest

from tests.support import CALL, CGMY, GBM, TRUE_VALUES, assert_right, estimate, known, run

LOCAL_MARTINGALE = "jump_milstein_var_linear_rate_call"


@pytest.mark.parametrize("name", [name for name in TRUE_VALUES if name != LOCAL_MARTINGALE])
def test_a_model_a_payoff_and_epsilon_are_enough(name):
    model, payoff, value = known(name)
    assert_right(model, payoff, "auto", value, accuracy=2e-2 if "2.5" in name and "barrier" in name else 8e-3)


def test_a_local_martingale_says_that_it_may_be_wrong():
    assert "only a local martingale" in estimate(*known(LOCAL_MARTINGALE)[:2], "auto", 1)["warnings"]


@pytest.mark.parametrize(
    ("model", "payoff", "epsilon", "note"),
    [
        (GBM, CALL, 0.1, "chose sb: by rule of thumb"),
        (*known("sox_ulcer_28d")[:2], 1e-4, "chose sbg: by rule of thumb"),
        (*known("usdjpy_v2_up_and_out_call_90d")[:2], 3e-3, "chose tsb: the cheapest in a pilot, where sbg would cost"),
        (
            CGMY | {"C": 0.1, "M": 1.5, "Y": 0.5},
            CALL,
            0.5,
            "chose tsb: the cheapest in a pilot, where sb would not converge",
        ),
    ],
)
def test_says_in_one_line_what_it_chose_and_why(model, payoff, epsilon, note):
    (said,) = run(model, payoff, "auto", epsilon=epsilon).manifest["cases"]["default"]["notes"]
    assert note in said


def test_the_choice_serves_every_estimator():
    assert estimate(GBM, CALL, "auto", 0.1, estimators=["mc_control", "unbiased"])["scheme"] == "milstein"
