"""Runs that are interrupted, repeated or changed."""

import json
import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import pytest

import levyexp
from levyexp.execution.checkpoints import code_digest
from tests.support import CALL, GBM, MAIN_JOB, ROOT, assert_same_digits

CONFIG = levyexp.Experiment.from_file(
    MAIN_JOB, ["epsilon=[0.1, 0.05]", "convergence={samples: 2000, levels: 3}"]
).describe()
LONG = ["epsilon=1e-3", "estimators=mlmc", "convergence=false"]


def start(folder, *arguments, **options):
    command = [sys.executable, "-m", "levyexp", "run", MAIN_JOB, "--out", folder, "--no-plot", "--workers", "1"]
    settings = [f"--set={setting}" for setting in LONG]
    return subprocess.Popen(
        [*command, *settings, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def has_checkpoint(folder):
    try:
        with sqlite3.connect(f"file:{folder}/.levyexp/checkpoint.sqlite?mode=ro", uri=True) as database:
            states = [json.loads(state) for (state,) in database.execute("SELECT state FROM work")]
    except sqlite3.Error:
        return False
    return any(len(state.get("rounds", [])) > 3 for state in states)


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_run_goes_on_to_the_same_digits(tmp_path, drawn, stop, status):
    settings = [*LONG, "epsilon=6e-4"]
    process = start(
        tmp_path, "--set=epsilon=6e-4", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler)
    )
    while not has_checkpoint(tmp_path):
        assert process.poll() is None, process.communicate()
        time.sleep(0.05)
    process.send_signal(stop)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == status
    with pytest.raises(levyexp.InputError, match="has not finished"):
        levyexp.load(tmp_path)
    experiment = levyexp.Experiment.from_file(MAIN_JOB, settings)
    resumed, after_resume = levyexp.run(experiment, out=tmp_path), sum(drawn)
    assert_same_digits(resumed, levyexp.run(experiment))
    assert after_resume < sum(drawn) - after_resume


def test_a_full_disk_is_a_short_message_and_the_run_can_be_finished(tmp_path):
    earlier = levyexp.run(CONFIG, out=tmp_path)
    limited = start(
        tmp_path, "--set=epsilon=0.03", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
    )
    error = limited.communicate()[1]
    assert (limited.returncode, "cannot write here" in error, "Traceback" in error) == (2, True, False), error
    assert_same_digits(levyexp.load(tmp_path), earlier)
    experiment = levyexp.Experiment.from_file(MAIN_JOB, [*LONG, "epsilon=0.03"])
    assert_same_digits(levyexp.run(experiment, out=tmp_path), levyexp.run(experiment))


def test_a_run_out_of_time_goes_on_to_the_same_digits(tmp_path):
    config = CONFIG | {"epsilon": 3e-3}
    assert not levyexp.run(config | {"max_seconds": 0.02}, out=tmp_path).converged
    assert_same_digits(levyexp.run(config, out=tmp_path), levyexp.run(config))


def test_only_what_is_new_is_computed(tmp_path, drawn):
    def samples(config, **options):
        drawn.clear()
        assert levyexp.run(config, out=tmp_path, **options).converged
        return sum(drawn)

    config = CONFIG | {"scheme": "auto", "reference": "auto"}
    everything = samples(config)
    assert samples(dict(reversed(config.items())) | {"epsilon": [0.05, 0.1], "title": "new", "confidence": 0.9}) == 0
    assert samples(config, force=True) == everything
    changed = CONFIG | {"model": CONFIG["model"] | {"sigma": 0.1}}
    samples(changed)
    assert not levyexp.load(tmp_path).manifest["cases"]["default"]["reused"]
    added = samples(changed | {"epsilon": [0.1, 0.05, 0.03]})
    assert added == samples(changed | {"epsilon": 0.03, "convergence": False}, force=True)
    samples(CONFIG | {"cases": {"a": {}}})
    assert samples(CONFIG | {"cases": {"b": {}, "a": {}}}) == samples(CONFIG | {"cases": {"b": {}}}, force=True)


def test_a_changed_plugin_or_sampler_is_computed_again(cli, drawn, monkeypatch):
    example = ROOT / "configs" / "plugins" / "random_ode"
    Path("own.py").write_text(example.with_suffix(".py").read_text())

    def samples():
        drawn.clear()
        assert cli("run", example.with_suffix(".yaml"), "--plugin", "own.py", "--no-plot").status == 0
        return sum(drawn)

    assert (samples() > 0, samples()) == (True, 0)
    Path("own.py").write_text(Path("own.py").read_text().replace("uniform(0,", "uniform(0.0,"))
    assert samples() > 0
    monkeypatch.setattr("levyexp.execution.checkpoints.code_digest", lambda: "edited")
    assert samples() > 0


@pytest.mark.parametrize(
    "source",
    ["kernels/streams.py", "bounds/level_info.py", "config/case.py", "config/surplus.py", "schemes/timings.json"],
)
def test_an_edit_of_any_numerical_code_changes_its_digest(tmp_path, monkeypatch, source):
    package = shutil.copytree(ROOT / "levyexp", tmp_path / "levyexp", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr("levyexp.execution.checkpoints._PACKAGE", package)
    before = code_digest.__wrapped__()
    (package / source).write_bytes((package / source).read_bytes() + b"# edited\n")
    assert code_digest.__wrapped__() != before


def test_a_damaged_checkpoint_costs_only_time(tmp_path):
    earlier = levyexp.run(CONFIG, out=tmp_path)
    (tmp_path / ".levyexp" / "checkpoint.sqlite").write_bytes(os.urandom(5000))
    assert_same_digits(levyexp.run(CONFIG, out=tmp_path), earlier)


def test_a_dry_run_plans_the_cost_and_writes_nothing(cli, tmp_path):
    (plan,) = json.loads(cli("run", MAIN_JOB, "--dry-run", "--json", *(f"--set={setting}" for setting in LONG)).out)
    assert plan["cost"] == pytest.approx(7e7, rel=0.5)
    assert "years" in cli("run", MAIN_JOB, "--dry-run", "--set", "epsilon=1e-9").out
    assert not list(tmp_path.iterdir())


def test_a_very_long_run_says_so_at_once(tmp_path):
    process = start(tmp_path, "--set=epsilon=1e-9")
    try:
        assert "this will take about" in process.stderr.readline()
    finally:
        process.kill()
        process.communicate()


def test_auto_chooses_again_when_the_study_asks_for_controls(tmp_path):
    config = {"model": GBM, "payoff": CALL, "epsilon": 0.3, "convergence": {"samples": 1000, "levels": 2}}
    assert levyexp.run(config, out=tmp_path).estimates["scheme"][0] == "sb"
    config["convergence"]["controls"] = True
    assert_same_digits(levyexp.run(config, out=tmp_path), levyexp.run(config))
