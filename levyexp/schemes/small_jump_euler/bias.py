"""The bias of the smallest cutoff, which all levels share."""

import numpy as np

from levyexp.bounds.law_error import FREQUENCIES, Exposure
from levyexp.models.views import Levy
from levyexp.schemes.increments.cutoffs import BINS_PER_OCTAVE, UNIT_EDGE, JumpBins

_MOST_JUMPS = 1e6


class CutoffErrors:
    """Bounds on the bias from making the small jumps Gaussian, by the third and fourth cumulants that this drops."""

    def __init__(self, levy: Levy, bins: JumpBins, maturity: float, exposure: Exposure) -> None:
        self._bins = bins
        self.maturity = maturity
        self._exposure = exposure
        self._modulus = np.exp(maturity * np.minimum(levy.cumulant(1j * FREQUENCIES).real, 0))

    def at(self, edge: int) -> float:
        third = self.maturity * abs(self._bins.small_moment(edge, 3)) / 6
        fourth = self.maturity * self._bins.small_moment(edge, 4) / 24
        gap = self._modulus * np.minimum(third * FREQUENCIES**3 + fourth * FREQUENCIES**4, 2)
        return self._exposure.error(gap, third + 1.5 * fourth)

    def edge_for(self, bias: float) -> int:
        """The largest cutoff from which on the bias is within this."""
        lowest = self._bins.edge_with(_MOST_JUMPS, self.maturity)
        edges = range(lowest, UNIT_EDGE + 1, BINS_PER_OCTAVE // 4)
        return max(next((edge - edges.step for edge in edges if self.at(edge) > bias), edges[-1]), lowest)
