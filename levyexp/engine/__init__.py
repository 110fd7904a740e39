"""The engine: it cuts the estimators' requests into batches, runs them on workers, and merges them in order."""
