"""Running tasks: their batches, the scheduler, checkpoints, threads and Dask."""
