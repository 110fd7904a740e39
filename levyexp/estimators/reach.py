"""What is known of an estimate before any sample is drawn: how many it needs, and whether it can be had at all."""

import math

from levyexp.bounds.level_info import LevelInfo

# The bias that all levels share may take at most this share of a tolerance, so that some is left for the noise.
LARGEST_HIDDEN_SHARE = 0.9
_SAMPLES_PER_WEIGHT_MOMENT = 1000
_MOST_SAMPLES = 1e9
# Jumps that are rarer still are left to `LevelInfo.unseen_variance`.
_JUMPS_TO_MEET, _RAREST_JUMPS = 20, 1e-6
_TAIL_SHARE = 0.1


def least_samples(info: LevelInfo) -> float:
    """The fewest samples for a sound error bar: under a weight or rare jumps, fewer can show too little variance."""
    usual = info.pilot if info.pilot and info.weight_moment == 1 else _SAMPLES_PER_WEIGHT_MOMENT
    return max(usual * info.weight_moment, samples_to_meet_jumps(info))


def samples_to_meet_jumps(info: LevelInfo) -> float:
    return _JUMPS_TO_MEET / info.rarest_jumps if info.rarest_jumps >= _RAREST_JUMPS else 0.0


def weight_is_too_heavy(info: LevelInfo) -> bool:
    """Whether a sound error bar would take more samples than can be drawn, as under a very heavy likelihood weight."""
    return least_samples(info) > _MOST_SAMPLES


def out_of_reach(info: LevelInfo, epsilon: float) -> str | None:
    """Why no sample can reach this error, if the paths that it would still miss are what stands in the way."""
    if weight_is_too_heavy(info):
        return None
    missed = info.unseen_variance(_MOST_SAMPLES)
    least_error = math.sqrt(missed / _MOST_SAMPLES)
    if least_error <= epsilon or missed < _TAIL_SHARE * info.unseen_variance(1):
        return None
    return (
        "the payoff's value or variance lies in paths too rare to draw: by the model's exponent, those that a billion "
        f"samples would miss leave an error of up to {least_error:.1g}. {info.rare_paths_remedy}; or try "
        "'levyexp reference'"
    )
