"""How far a small run may be from its stored record.

One seed gives the same digits, so the room is not for sampling error. It is for what another processor's last digits
can do: move a table's knot, put one path on the other side of a barrier, or add one sample to a request.
"""

import numpy as np
import pandas as pd

# Of a study, as a share of each figure's scale. Storing six digits moves a figure by up to 5e-6, and a table with 30%
# more knots by no more.
CLOSE = 1e-4

# Of an estimate. One more sample can redraw the last batch of a request, and so change all that the repeat then does.
# These are several times what one more sample in every request does to the means over the repeats.
SHARES = {"cost": 0.1, "samples": 0.1, "rmse_estimated": 0.05, "rmse_observed": 0.2}
LEVELS = 0.25
VALUE_IN_RMSES = 0.3


def study_differences(stored, found):
    """The figures that are too far from the stored ones. One row may be as far as one changed path explains."""
    if not stored.index.equals(found.index):
        return _different_rows(stored, found)
    close = _rounding_room(stored)
    differences = _beyond(close, stored, found)
    is_one_path = differences["row"].nunique() == 1 and _beyond(close + _one_paths_room(stored), stored, found).empty
    return differences[:0] if is_one_path else differences


def estimate_differences(stored, found):
    """The figures that are too far from the stored ones."""
    if not stored.index.equals(found.index):
        return _different_rows(stored, found)
    room = pd.DataFrame({name: share * stored[name] for name, share in SHARES.items()})
    room = room.assign(value=VALUE_IN_RMSES * stored["rmse_estimated"], coarsest_level=LEVELS, finest_level=LEVELS)
    return _beyond(room, stored, found)


def _rounding_room(stored):
    """The scale of a mean is the samples' root mean square, since the mean itself may be near 0."""
    room = {"samples": 0, "cost": CLOSE * stored["cost"]}
    rounding = 1e-20 * (stored["mean"] ** 2 + stored["variance"])  # the square of a correction that should be 0
    for mean, variance in (("mean", "variance"), ("mean_diff", "variance_diff")):
        room[mean] = CLOSE * np.sqrt(stored[mean] ** 2 + stored[variance]) + np.sqrt(rounding)
        room[variance] = CLOSE * stored[variance] + rounding
    return pd.DataFrame(room)


def _one_paths_room(stored):
    """No payoff is further from the mean than the fourth root of the sum of all the deviations' fourth powers."""
    count = stored["samples"]
    change = 2 * np.sqrt(stored["variance"]) * (count * stored["payoff_kurtosis"]) ** 0.25
    of_means = dict.fromkeys(("mean", "mean_diff"), change / count)
    of_variances = dict.fromkeys(("variance", "variance_diff"), change**2 / count)
    return pd.DataFrame({"samples": 0, "cost": 0} | of_means | of_variances)


def _beyond(room, stored, found):
    """A figure that is missing must be missing from both."""
    rows = [
        (row, figure, was, now, allowed)
        for figure in room
        for row, was, now, allowed in zip(stored.index, stored[figure], found[figure], room[figure], strict=True)
        if not (abs(now - was) <= allowed or (np.isnan(was) and np.isnan(now)))
    ]
    return pd.DataFrame(rows, columns=["row", "figure", "stored", "found", "room"])


def _different_rows(stored, found):
    return pd.DataFrame([{"row": "", "figure": "rows", "stored": list(stored.index), "found": list(found.index)}])
