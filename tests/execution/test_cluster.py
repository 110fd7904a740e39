"""A real Dask scheduler and worker processes, all on loopback."""

import importlib
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from distributed import Client

import levyexp
from tests.execution.test_resume import CONFIG
from tests.planning.test_sweeps import EVERYTHING
from tests.support import CALL, MAIN_JOB, ROOT, assert_same_digits

pytestmark = pytest.mark.xdist_group("cluster")


@contextmanager
def dask(command, *arguments, **options):
    words = [sys.executable, "-m", "dask", command, *map(str, arguments), "--host", "127.0.0.1", "--no-dashboard"]
    words += ["--dashboard-address", "127.0.0.1:0"]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def worker(address, **options):
    with Client(address, set_as_default=False) as client:
        before = set(client.nthreads())
        with dask("worker", address, "--nthreads", 1, "--no-nanny", **options) as process:
            while not set(client.nthreads()) - before:
                assert process.poll() is None
                time.sleep(0.05)
            yield process
        while set(client.nthreads()) - before:
            time.sleep(0.05)


def importing_first(folder, **modules):
    """The options of a process that finds these modules before any others."""
    for name, source in modules.items():
        (folder / f"{name}.py").write_text(source)
    return {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder)}}


@contextmanager
def scheduler(folder):
    """It cannot import levyexp."""
    file, options = folder / "scheduler.json", importing_first(folder, levyexp="raise ImportError")
    with dask("scheduler", "--port", 0, "--scheduler-file", file, **options) as process:
        while not file.exists() or not file.read_text().endswith("}"):
            assert process.poll() is None
            time.sleep(0.05)
        yield json.loads(file.read_text())["address"]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """A folder on the worker's path."""
    return tmp_path_factory.mktemp("library")


@pytest.fixture(scope="module")
def address(tmp_path_factory, library):
    with scheduler(tmp_path_factory.mktemp("dask")) as found, worker(found, **importing_first(library)):
        yield found


def test_the_same_digits_as_threads_even_when_a_worker_is_killed(address):
    experiment = levyexp.Experiment.from_file(
        MAIN_JOB, ["epsilon=[1e-2, 2e-3]", "estimators=[mlmc, mc]", "convergence.samples=2e4"]
    )
    with worker(address) as doomed:
        fractions = []

        def kill_midway(progress):
            fractions.append(progress[0])
            if progress[0] > 0.3:
                doomed.kill()

        on_dask = levyexp.run(experiment, scheduler=address, progress=kill_midway)
    assert any(0.3 < fraction < 0.95 for fraction in fractions)
    assert_same_digits(on_dask, levyexp.run(experiment))


def test_many_small_batches_give_the_same_digits_and_carry_errors_back(address):
    experiment = levyexp.Experiment.from_file(
        MAIN_JOB, ["epsilon=1e-2", "estimators=[mlmc, mlqmc]", "repeats=3", "convergence=false"]
    )
    assert_same_digits(levyexp.run(experiment, scheduler=address), levyexp.run(experiment))

    class Broken(levyexp.Payoff):
        name = "broken"

        def value(self, path):
            return path.terminal * float("nan")

    with pytest.raises(levyexp.SamplingError, match="a sample was NaN"):
        levyexp.run(experiment.describe() | {"payoff": Broken()}, scheduler=address)


@pytest.mark.long
def test_plugins_travel_with_their_jobs(address, cli):
    example = ROOT / "configs" / "plugins" / "two_factor"
    command = (
        "run",
        example.with_suffix(".yaml"),
        "--plugin",
        example.with_suffix(".py"),
        "--no-plot",
        "--set=epsilon=1e-2",
    )
    assert cli(*command, "--out", "dask", "--scheduler", address).status == 0
    assert cli(*command, "--out", "threads").status == 0
    assert_same_digits(levyexp.load("dask"), levyexp.load("threads"))


def test_a_worker_with_another_version_is_named(address, tmp_path):
    shutil.copytree(ROOT / "levyexp", tmp_path / "levyexp")
    with (tmp_path / "levyexp" / "__init__.py").open("a") as file:
        file.write('__version__ = "0.0.7"\n')
    other = worker(address, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    with other, pytest.raises(levyexp.InputError, match=r"the worker tcp://127.* has levyexp 0.0.7"):
        levyexp.run(MAIN_JOB, scheduler=address)


def test_a_worker_on_another_python_is_named_and_lives(address, tmp_path):
    pretence = "import platform\nplatform.python_version_tuple = lambda: ('3', '99', '0')"
    with worker(address, **importing_first(tmp_path, sitecustomize=pretence)) as other:
        with pytest.raises(levyexp.InputError, match=r"the worker tcp://127.* on Python 3.99"):
            levyexp.run(MAIN_JOB, scheduler=address)
        assert other.poll() is None


PLUGIN = """
import levyexp
from settings import LEVEL

@levyexp.register
class Noise(levyexp.LevelSampler):
    name = "noise"

    def sample(self, level, count, random):
        from late import SHIFT

        return (values := LEVEL + SHIFT + random.standard_normal(count)), values
"""


@pytest.mark.long
def test_a_change_in_a_module_that_a_plugin_imports_reaches_the_workers(address, library, tmp_path):
    (tmp_path / "own.py").write_text(PLUGIN)
    (tmp_path / "own.yaml").write_text("{scheme: noise, epsilon: 0.05, estimators: mc, convergence: false}")

    def run(level, shift, *flags, folder=library):
        words = ["run", "own.yaml", "--plugin=own.py", "--json", "--no-plot", "--scheduler", address, *flags]
        options = importing_first(folder, settings=f"LEVEL = {level}", late=f"SHIFT = {shift}") | {"cwd": tmp_path}
        return subprocess.run([sys.executable, "-m", "levyexp", *words], capture_output=True, text=True, **options)

    for change in ((1, 0), (20, 0), (20, 50, "--force")):  # the checkpoint sees only the first module
        assert json.loads(run(*change).stdout)[0]["value"] == pytest.approx(sum(change[:2]), abs=0.25)
    assert "a worker's copy of the module settings differs" in run(300, 0, folder=tmp_path).stderr


def test_a_global_that_only_the_client_has_changed_is_a_message(address, library, monkeypatch):
    source = "import levyexp\nSLOPE = 1\nclass Line(levyexp.SDE):\n name = 'line'\n def start(self): return 0\n"
    importing_first(library, lines=source + " def drift(self, t, x): return SLOPE")
    monkeypatch.syspath_prepend(library)
    lines = importlib.import_module("lines")
    lines.SLOPE = 2
    with pytest.raises(levyexp.InputError, match="read other values on a worker"):
        levyexp.run({"model": lines.Line(), "payoff": CALL, "epsilon": 1, "scheme": "euler"}, scheduler=address)


@pytest.mark.long
@pytest.mark.fault
@pytest.mark.parametrize("max_seconds", [None, 3])
def test_when_every_worker_dies_the_run_stops_with_its_work_kept(tmp_path, monkeypatch, drawn, max_seconds):
    monkeypatch.setattr("levyexp.execution.cluster._NEW_WORKER_SECONDS", 30 if max_seconds else 1)
    config = CONFIG | {"epsilon": 6e-4, "estimators": "mlmc", "convergence": False, "reference": "none"}
    with scheduler(tmp_path) as address, worker(address) as doomed:
        options = {"out": tmp_path / "run", "scheduler": address, "progress": lambda p: p[0] > 0.1 and doomed.kill()}
        if max_seconds:
            row = levyexp.run(config | {"max_seconds": max_seconds}, **options).estimates.iloc[0]
            assert "the cluster has no worker left" in row["warnings"]
            assert row["ci_low"] - 0.02 < 1.1111903 < row["ci_high"] + 0.02 < 1.2
            return
        with pytest.raises(levyexp.SamplingError, match=r"every worker .* has gone"):
            levyexp.run(config, **options)
    resumed, after_resume = levyexp.run(config, out=tmp_path / "run"), sum(drawn)
    assert after_resume < 0.97 * resumed.estimates["samples"][0]


def test_a_scheduler_that_does_not_answer(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("levyexp.execution.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as closed:  # bound and not listening, so that nothing else can take the port
        closed.bind(("127.0.0.1", 0))
        ran = cli("run", MAIN_JOB, "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert ran.status == 2
    assert ran.err.startswith("error: no Dask scheduler answers at tcp://127.0.0.1")
    assert not list(tmp_path.iterdir())


@pytest.mark.long
def test_sweeps_races_and_greeks_have_the_digits_of_threads(address):
    config = EVERYTHING | {
        "greeks": {"delta": 0.1, "vega": None},
        "sweep": {"model.sigma": [0.1, 0.2]},
        "reference": "none",
    }
    assert_same_digits(levyexp.run(config, scheduler=address), levyexp.run(config))
