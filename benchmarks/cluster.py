"""Dask beside threads, and the driver's own work for a batch."""

import time
from unittest import mock

from distributed import LocalCluster

import levyexp
from benchmarks.harness import main_job, report
from levyexp.engine.orders import LONGEST_BATCH, Order

MINUTE = main_job(epsilon=1.1e-4, estimators="mlmc", convergence=False, reference="none")
SHORT_BATCHES = MINUTE | {"epsilon": 1e-2, "repeats": 40}


def driver_seconds(clock, **pool: object) -> float:
    """Processor time for each batch, with the estimators' own decisions."""
    with mock.patch.object(Order, "send", autospec=True, side_effect=Order.send) as send:
        start = clock()
        levyexp.run(SHORT_BATCHES, **pool)
        return (clock() - start) / send.call_count


def run() -> None:
    levyexp.run(SHORT_BATCHES)
    on_threads = levyexp.run(MINUTE, workers=2).manifest["seconds"]
    costs = {"threads": driver_seconds(time.thread_time, workers=2)}
    # The scheduler lives in this process, as it does under dask-jobqueue, so its work counts as the driver's.
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        address = cluster.scheduler_address
        levyexp.run(SHORT_BATCHES, scheduler=address)
        on_dask = levyexp.run(MINUTE, scheduler=address).manifest["seconds"]
        costs["Dask, with its scheduler"] = driver_seconds(time.process_time, scheduler=address)
    detail = f"{on_dask:.0f} s against {on_threads:.0f}"
    report("two Dask workers against two threads", 100 * on_threads / on_dask, "%", at_least=85, detail=detail)
    for pool, seconds in costs.items():
        cores = f"enough for {LONGEST_BATCH / seconds:.0f} cores on batches of {LONGEST_BATCH:g} s"
        report(f"driver's work for a batch, {pool}", 1e3 * seconds, "ms", detail=cores)
