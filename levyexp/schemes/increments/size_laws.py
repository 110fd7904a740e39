"""A model's jumps in the form that kernels draw from."""

from collections.abc import Sequence

import numpy as np

from levyexp.kernels.alias import alias_table
from levyexp.kernels.blocks import Array
from levyexp.kernels.jumps import DOUBLE_EXPONENTIAL, NORMAL, SizeLaw
from levyexp.models.jumps import Jumps, law_of

_KINDS = {"normal": NORMAL, "double_exponential": DOUBLE_EXPONENTIAL}


def exact_law(sources: Sequence[Jumps], of_log_price: bool = False) -> SizeLaw:
    """The moves of J or, with `of_log_price`, the draws y themselves."""
    rate = sum(source.rate for source in sources)
    rows, before = np.zeros((len(sources), 6)), 0.0
    for row, source in zip(rows, sources, strict=True):
        row[0], row[2] = before, not (source.additive or of_log_price)
        before += source.rate / (rate or 1)
        law = law_of(source)
        row[1], row[3 : 3 + len(law)] = _KINDS[law.family], law
    return SizeLaw(float(rate), rows)


def tabulated_law(rates: Array, centres: Array, half_widths: Array, marks: Array) -> SizeLaw:
    """Jumps that are uniform within each of some bins."""
    return SizeLaw(float(rates.sum()), np.empty((0, 6)), alias_table(rates, centres, half_widths, marks))
