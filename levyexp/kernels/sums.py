"""Central sums of a sample, in two passes, so that a large mean costs no precision."""

from levyexp.kernels.blocks import Array
from levyexp.kernels.jit import summing_kernel


@summing_kernel
def central_sums(values: Array) -> tuple[float, float, float, float, float]:
    """The mean, the mean magnitude, and the sums of the second, third and fourth powers about the mean."""
    origin = values[0]  # makes the mean of a constant sample exact
    shifted = magnitude = 0.0
    for i in range(values.size):
        shifted += 0.0 if values[i] == origin else values[i] - origin
        magnitude += abs(values[i])
    mean = origin + shifted / values.size
    second = third = fourth = 0.0
    for i in range(values.size):
        deviation = values[i] - mean
        square = deviation * deviation
        second += square
        third += square * deviation
        fourth += square * square
    return mean, magnitude / values.size, second, third, fourth
