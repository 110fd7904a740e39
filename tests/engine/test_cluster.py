"""A real Dask scheduler and worker processes, all on loopback."""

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
from tests.engine.test_resume import assert_same_digits
from tests.support import MAIN_JOB, ROOT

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


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    with dask("scheduler", "--port", 0, "--scheduler-file", folder / "scheduler.json") as scheduler:
        while not (folder / "scheduler.json").exists() or not (folder / "scheduler.json").read_text().endswith("}"):
            assert scheduler.poll() is None
            time.sleep(0.05)
        found = json.loads((folder / "scheduler.json").read_text())["address"]
        with worker(found, cwd=folder):
            yield found


def test_the_same_digits_as_threads_even_when_a_worker_is_killed(address):
    experiment = levyexp.Experiment.from_file(MAIN_JOB, ["epsilon=[1e-2, 2e-3]", "convergence.samples=2e4"])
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
    (tmp_path / "levyexp" / "version.py").write_text('__version__ = "0.0.7"\n')
    other = worker(address, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    with other, pytest.raises(levyexp.InputError, match=r"the worker tcp://127.* has levyexp 0.0.7"):
        levyexp.run(MAIN_JOB, scheduler=address)


def test_a_scheduler_that_does_not_answer(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("levyexp.engine.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as closed:  # bound and not listening, so that nothing else can take the port
        closed.bind(("127.0.0.1", 0))
        ran = cli("run", MAIN_JOB, "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert ran.status == 2
    assert ran.err.startswith("error: no Dask scheduler answers at tcp://127.0.0.1")
    assert not list(tmp_path.iterdir())
