"""Dask beside threads, and the number of cores that one client can feed."""

import time
from collections.abc import Callable
from unittest import mock

from distributed import LocalCluster

import levyexp
from benchmarks.harness import main_job, report
from levyexp.execution.cluster import LONGEST_BUNDLE, Cluster
from levyexp.execution.task import LONGEST_BATCH
from levyexp.schemes.timings import UNTIMED

MINUTE = main_job(epsilon=1.2e-4, estimators="mlmc", convergence=False, reference="none")
BATCHES, BATCH_SIZE = 6000, 256


class Idle(levyexp.LevelSampler):
    """Claims that a block of samples fills the longest batch, and does no work, so that only the client's is left."""

    name = "idle"

    def cost(self, level):
        return LONGEST_BATCH / BATCH_SIZE / (UNTIMED * 1e-9)

    def sample(self, level, count, random):
        return random.random(count), None


def report_client(what: str, clock: Callable[[], float], **pool: object) -> None:
    start = clock()
    levyexp.run({"scheme": Idle(), "convergence": {"levels": [0], "samples": BATCHES * BATCH_SIZE}}, **pool)
    seconds = (clock() - start) / BATCHES
    detail = f"{1e3 * seconds:.2f} ms of its processor time for each batch of {LONGEST_BATCH:g} s"
    report(f"cores that the client can feed, {what}", LONGEST_BATCH / seconds, "", at_least=200, detail=detail)


def run() -> None:
    warm_up = MINUTE | {"epsilon": 1e-3}
    levyexp.run(warm_up)
    on_threads = levyexp.run(MINUTE, workers=2).manifest["seconds"]
    report_client("threads", time.thread_time, workers=2)
    # The scheduler lives in this process, as it does under dask-jobqueue, so its work counts as the client's.
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        address = cluster.scheduler_address
        levyexp.run(warm_up, scheduler=address)
        on_dask = levyexp.run(MINUTE, scheduler=address).manifest["seconds"]
        with mock.patch.object(Cluster, "_bundle_seconds", LONGEST_BUNDLE):  # as on 100 threads or more
            report_client("Dask", time.process_time, scheduler=address)
    detail = f"{on_dask:.0f} s against {on_threads:.0f}"
    report("two Dask workers against two threads", 100 * on_threads / on_dask, "%", at_least=85, detail=detail)
