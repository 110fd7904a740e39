"""A bad config names the file, the line, the key and the fix."""

import pytest

import levyexp

GOOD = """\
model:
  name: cgmy
  C: 1
  G: 5
  M: 5
  Y: 0.5
scheme: tsb
payoff:
  name: european
  strike: 1
epsilon: 1e-2
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Y: 0.5", "Y: 2", ":6: model.Y: must be below 2, not '2'"),
        ("Y: 0.5", "Y: 0,5", ":6: model.Y: '0,5' has a comma"),
        ("Y: 0.5", "Y: half", ":6: model.Y: 'half' is not a number"),
        ("Y: 0.5", "Y: 1/0", ":6: model.Y: '1/0' divides by zero"),
        ("Y: 0.5", "Y: __import__('os')", "is not a number"),
        ("Y: 0.5", "Y: !!python/object/apply:os.getcwd []", ":6: the tag"),
        ("Y: 0.5", "Y: 0.5\n  Y: 0.6", ":7: 'Y' is given twice, first at"),
        ("Y: 0.5", "Y: 0.5\n  y: 0.6", "given twice"),
        ("Y: 0.5", "Y: 0.5\n  sigam: 0.1", ":7: model.sigam: unknown key; did you mean 'sigma'?"),
        ("Y: 0.5", "Y: 0.5\n  drift: 0\n  mean: 0", ":8: model.mean: 'drift' and 'mean' both"),
        ("  Y: 0.5\n", "", ":1: model.Y: is missing"),
        ("  Y: 0.5", "\tY: 0.5", ":6: indented with a tab"),
        ("M: 5", "M: 0.9", ":5: model.M: the mean price is infinite"),
        ("M: 5", "M: 0.9\n  drift: 0", ":5: model.M: this payoff has an infinite mean"),
        ("name: cgmy", "name: cmgy", ":2: model.name: unknown model 'cmgy'; did you mean 'cgmy'?"),
        ("  strike: 1", "strike: 1", ":10: strike: unknown key; it belongs under 'payoff'"),
        ("strike: 1", "strike: 1\n  type: cal", ":11: payoff.type: must be 'call' or 'put'"),
        ("epsilon: 1e-2", "epsilom: 1e-2", ":11: epsilom: unknown key; did you mean 'epsilon'?"),
        ("epsilon: 1e-2", "epsilon: [1e-2, -1]", ":11: epsilon: must be at least"),
        ("epsilon: 1e-2", "epsilon: [1e-2, 0.01]", ":11: epsilon: 0.01 is listed twice"),
        ("epsilon: 1e-2", "", "nothing to run"),
        ("epsilon: 1e-2", "convergence: {samples: 1,000}", "a comma split a number"),
        ("1e-2", "1e-2\nrepeats: 2.5", ":12: repeats: expected a whole number"),
        ("1e-2", "1e-2\ncases:\n  a:\n    model: {G: -1}", ":14: case 'a': model.G: must be at least 0"),
        ("1e-2", "1e-2\ncases: [a, b]", ":12: cases: expected a mapping"),
        ("1e-2", "1e-2\ntitle: a: b", ":12: not valid YAML"),
        ("1e-2", "1e-2\n---\nseed: 1", ":13: a second YAML document"),
        (GOOD, "", "the config is empty"),
    ],
)
def test_names_the_place_and_the_fix(tmp_path, old, new, message):
    path = tmp_path / "bad.yaml"
    path.write_text(GOOD.replace(old, new))
    with pytest.raises(levyexp.InputError) as caught:
        levyexp.Experiment.from_file(path)
    assert str(caught.value).startswith(str(path))
    assert message in str(caught.value)


def test_a_bad_setting_is_blamed_on_the_setting(tmp_path):
    (tmp_path / "good.yaml").write_text(GOOD)
    with pytest.raises(levyexp.InputError, match=r"^--set model.G=-1: model.G: must be at least 0"):
        levyexp.Experiment.from_file(tmp_path / "good.yaml", ["model.G=-1"])
