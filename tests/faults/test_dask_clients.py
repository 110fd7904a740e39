"""Clusters that grow from nothing, or that need keys. Each is real, on loopback, with its workers in this process."""

import shutil
import subprocess
from contextlib import contextmanager

import pytest
from distributed import Client, LocalCluster, Security

import levyexp
from tests.support import CALL, GBM, assert_same_digits

CONFIG = {"model": GBM, "payoff": CALL, "epsilon": 0.5, "estimators": "mc", "convergence": False, "reference": "none"}


@contextmanager
def local_cluster(**options):
    usual = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **usual | options) as cluster:
        yield cluster


@pytest.fixture(autouse=True)
def leave_this_process_alone(monkeypatch):
    """A worker tunes its process's malloc and tracks its modules, and here that process runs other tests too."""
    monkeypatch.setattr("levyexp.execution.worker._keep_freed_memory", lambda: None)
    monkeypatch.setattr("levyexp.execution.worker._modules_as_imported", {})


@pytest.mark.parametrize("given", ["address", "cluster"])
def test_an_adaptive_cluster_with_no_worker_is_made_to_start_one(given):
    with local_cluster(n_workers=0) as cluster:
        cluster.adapt(minimum=0, maximum=1, interval="50ms")
        result = levyexp.run(CONFIG, scheduler=cluster if given == "cluster" else cluster.scheduler_address)
        assert cluster.status.name == "running"
    assert_same_digits(result, levyexp.run(CONFIG))


@pytest.mark.skipif(not shutil.which("openssl"), reason="it makes the test's certificate")
def test_a_client_with_keys_is_used_and_stays_open(tmp_path):
    key, certificate = str(tmp_path / "key.pem"), str(tmp_path / "certificate.pem")
    words = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost"
    subprocess.run([*words.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    files = {f"tls_{role}_key": key for role in ("client", "scheduler", "worker")}
    files |= {f"tls_{role}_cert": certificate for role in ("client", "scheduler", "worker")}
    security = Security(require_encryption=True, tls_ca_file=certificate, **files)
    with local_cluster(n_workers=1, protocol="tls", security=security) as cluster:
        with Client(cluster, set_as_default=False) as client:
            mine = client.submit(abs, -1)
            assert_same_digits(levyexp.run(CONFIG, scheduler=client), levyexp.run(CONFIG))
            assert (mine.result(), client.submit(abs, -2).result()) == (1, 2)
        with pytest.raises(levyexp.InputError, match="this Dask client is closed"):
            levyexp.run(CONFIG, scheduler=client)
        with pytest.raises(levyexp.InputError, match="its address holds no keys"):
            levyexp.run(CONFIG, scheduler=cluster.scheduler_address)


@pytest.mark.parametrize("is_queued", [False, True], ids=["no job", "a job that never starts"])
def test_the_wait_for_a_worker_ends_and_is_longer_for_a_queued_job(monkeypatch, recwarn, is_queued):
    monkeypatch.setattr("levyexp.execution.cluster._FIRST_WORKER_SECONDS", 0)
    monkeypatch.setattr("levyexp.execution.cluster._QUEUE_SECONDS", 1)
    with local_cluster(n_workers=0) as cluster, Client(cluster, set_as_default=False) as client:
        with monkeypatch.context() as patch:
            patch.setattr(cluster, "workers", {"job": None} if is_queued else {})
            with pytest.raises(levyexp.InputError, match="look at the queue" if is_queued else "start some"):
                levyexp.run(CONFIG, scheduler=client)
        assert client.status == "running"
    assert sum("jobs have not started" in str(each.message) for each in recwarn) == is_queued


def test_a_scheduler_of_another_type_is_a_message():
    with pytest.raises(levyexp.InputError, match="expected an address, or a Dask client or cluster"):
        levyexp.run(CONFIG, scheduler=8786)
