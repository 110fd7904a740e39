import json
import os
import pty
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import jsonschema
import pytest
import yaml

import levyexp
from levyexp.config.bundled import CONFIGS
from levyexp.models import MODELS
from levyexp.schemes import SCHEMES
from tests.support import MAIN_JOB, ROOT

EXAMPLES = sorted(CONFIGS.glob("*.yaml"))
SLOW = ("barrier_greeks", "barrier_race")
SMALL = ["--set=epsilon=0.05", "--set=convergence=false", "--no-plot"]


def command(*arguments, **options):
    return subprocess.run([sys.executable, "-m", "levyexp", *map(str, arguments)], text=True, **options)


def built_in(registry):
    return {component.name for component in registry if component.__module__.startswith("levyexp.")}


@pytest.mark.parametrize(
    "path", [pytest.param(path, id=path.stem, marks=[pytest.mark.long] * (path.stem in SLOW)) for path in EXAMPLES]
)
def test_each_example_runs_and_meets_its_true_value(path):
    result = levyexp.run(path)
    assert result.converged
    assert result.estimates["reference"].notna().all()
    assert (result.estimates["warnings"] == "").all()


def test_there_is_an_example_of_each_model_and_scheme():
    cases = [case for path in EXAMPLES for case in levyexp.Experiment.from_file(path).cases.values()]
    assert {case.model.name for case in cases} == built_in(MODELS)
    assert {case.scheme.name for case in cases} == built_in(SCHEMES)


def test_init_copies_a_config_and_overwrites_nothing(cli):
    assert cli("init").status == cli("validate", "starter.yaml").status == 0
    assert cli("init", "tsb_barrier").status == 0
    assert Path("tsb_barrier.yaml").read_bytes() == MAIN_JOB.read_bytes()
    assert "already exists" in cli("init", "tsb_barrier").err
    assert "did you mean 'tsb_barrier'" in cli("init", "tsb_barier").err
    assert "--plugin drawdown.py" in cli("init", "plugins/drawdown").out


def test_the_schema_accepts_the_examples_and_finds_a_misspelt_key(cli):
    validator = jsonschema.Draft7Validator(json.loads(cli("schema").out))
    validator.check_schema(validator.schema)
    for path in [*EXAMPLES, *CONFIGS.glob("papers/*/*.yaml")]:
        validator.validate(yaml.safe_load(path.read_text()))
    for wrong in ({"model": {"name": "gbm", "sigam": 1}}, {"payoff": {"name": "european", "type": "cal"}}, {"sead": 1}):
        assert not validator.is_valid(wrong)


def test_version_and_completion(cli):
    assert cli("--version").out == f"levyexp {levyexp.__version__}\n"
    asking = {"_LEVYEXP_COMPLETE": "complete_bash", "COMP_WORDS": "levyexp init tsb", "COMP_CWORD": "2"}
    assert command(env=os.environ | asking, capture_output=True).stdout.split() == ["tsb_barrier"]


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_a_progress_bar_in_colour_unless_that_is_declined(tmp_path, no_color):
    ours, theirs = pty.openpty()
    words = [sys.executable, "-m", "levyexp", "run", MAIN_JOB, *SMALL, "--set=reference=none"]
    environment = os.environ | {"NO_COLOR": no_color, "TERM": "xterm-256color"}
    with subprocess.Popen(words, stdout=theirs, stderr=theirs, cwd=tmp_path, env=environment):
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # how a terminal ends
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert b"tsb_barrier" in shown.partition(b"Total volatility")[2].partition(b"Estimates")[0]
    assert any(colour in shown for colour in (b"\x1b[35m", b"\x1b[38;")) == (not no_color)


@pytest.mark.long
def test_four_first_runs_at_once_from_an_install_with_no_writable_home(tmp_path):
    shutil.copytree(ROOT / "levyexp", tmp_path / "site" / "levyexp", ignore=shutil.ignore_patterns("__pycache__"))
    installed = set((tmp_path / "site").rglob("*"))
    (tmp_path / "home").touch()  # a file, under which not even root can make a folder
    kept = {key: value for key, value in os.environ.items() if not key.startswith(("XDG_", "NUMBA_"))}
    places = {"HOME": tmp_path / "home", "TMPDIR": tmp_path, "PYTHONPATH": tmp_path / "site"}
    quickest_to_compile = CONFIGS / "wiener_hopf_beta_class.yaml"
    words = [
        sys.executable,
        "-m",
        "levyexp",
        "run",
        quickest_to_compile,
        *SMALL,
        "--set=reference=none",
        "--json",
        "--out",
    ]
    runs = [
        subprocess.Popen([*words, f"run{n}"], cwd=tmp_path, env=kept | places, stdout=subprocess.PIPE, text=True)
        for n in range(4)
    ]
    assert len({json.loads(run.communicate()[0])[0]["value"] for run in runs}) == 1
    assert list(tmp_path.glob("levyexp-*/*/*/*.nbi"))
    added = set((tmp_path / "site").rglob("*")) - installed
    assert all(path.suffix == ".pyc" or path.name == "__pycache__" for path in added)
