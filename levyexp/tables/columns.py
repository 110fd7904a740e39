"""The stored format. A change that an older reader would misread needs a new version, and a migration from the old."""

FORMAT_VERSION = 1


def _columns(**kinds: str) -> dict[str, str]:
    return {"case": "string", **kinds}


_ESTIMATE = {"estimator": "string", "epsilon": "float64"}

COLUMNS = {
    "levels": _columns(
        level="int64",
        samples="int64",
        **dict.fromkeys(["mean", "variance", "mean_diff", "variance_diff", "abs_diff", "bias", "kurtosis"], "float64"),
        **dict.fromkeys(["consistency", "cost", "seconds", "abs_mean", "payoff_kurtosis"], "float64"),
    ),
    "estimates": _columns(
        **_ESTIMATE,
        repeat="int64",
        scheme="string",
        **dict.fromkeys(["value", "std_error", "bias", "ci_low", "ci_high"], "float64"),
        **dict.fromkeys(["coarsest_level", "finest_level", "samples"], "int64"),
        **dict.fromkeys(["cost", "seconds", "reference", "index_value"], "float64"),
        converged="bool",
        warnings="string",
    ),
    "allocation": _columns(
        **_ESTIMATE,
        **dict.fromkeys(["repeat", "level", "samples"], "int64"),
        **dict.fromkeys(["mean_diff", "variance_diff", "cost"], "float64"),
    ),
    "rmse": _columns(
        **_ESTIMATE,
        repeats="int64",
        **dict.fromkeys(["rmse_estimated", "rmse_observed", "coverage", "cost", "seconds"], "float64"),
    ),
}
