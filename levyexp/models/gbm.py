"""Geometric Brownian motion, of one asset or of several correlated ones."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from levyexp.errors import BadKeyError
from levyexp.models.jump_diffusion import JumpDiffusion
from levyexp.models.jumps import Jumps
from levyexp.models.views import Asset, Levy
from levyexp.text.spelling import is_list, parse_number

MOST_ASSETS = 500


def _per_asset(given: Any) -> float | tuple[float, ...]:
    if not is_list(given):
        return parse_number(given)
    if not 1 <= len(given) <= MOST_ASSETS:
        raise ValueError(f"give a number, or a list of 1 to {MOST_ASSETS} numbers, one for each asset")
    values = tuple(map(parse_number, given))
    return values if len(values) > 1 else values[0]


def _correlation(given: Any) -> float | tuple[tuple[float, ...], ...]:
    if not is_list(given):
        return parse_number(given)
    if not all(is_list(row) and len(row) == len(given) for row in given):
        raise ValueError("give one number, or a square matrix such as [[1, 0.3], [0.3, 1]]")
    return tuple(tuple(map(parse_number, row)) for row in given)


# These are plain numbers for one asset, which is the only time that the base class reads them.
PerAsset = Annotated[Any, PlainValidator(_per_asset)]


class GBM(JumpDiffusion):
    """Geometric Brownian motion. Lists for `spot`, `sigma` or `dividend` give several assets."""

    name = "gbm"
    example = "sigma: 0.2"

    spot: PerAsset = 1.0
    """The price at time 0, or a list."""
    sigma: PerAsset
    """The volatility, or a list."""
    dividend: PerAsset = 0.0
    """The continuous dividend yield, or a list."""
    correlation: Annotated[float | tuple[tuple[float, ...], ...], PlainValidator(_correlation)] = 0.0
    """Between the assets: one number for every pair, or a matrix."""

    @property
    def assets(self) -> int:
        return max(np.size(values) for values in (self.spot, self.sigma, self.dividend))

    def each(self, values: Any) -> np.ndarray:
        return np.broadcast_to(values, self.assets)

    @property
    def correlation_matrix(self) -> np.ndarray:
        if isinstance(self.correlation, tuple):
            return np.array(self.correlation)
        return np.where(np.eye(self.assets), 1.0, self.correlation)

    def check_parameters(self) -> None:
        for key in ("spot", "sigma", "dividend"):
            if (size := np.size(getattr(self, key))) not in (1, self.assets):
                raise BadKeyError(key, f"has {size} entries for {self.assets} assets: give one each, or one number")
        if np.min(self.spot) <= 0:
            raise BadKeyError("spot", f"must be above 0, not {np.min(self.spot):g}")
        if np.min(self.sigma) < 0:
            raise BadKeyError("sigma", f"must be at least 0, not {np.min(self.sigma):g}")
        if fault := self._correlation_fault():
            raise BadKeyError("correlation", fault)

    def _correlation_fault(self) -> str | None:
        matrix = self.correlation_matrix
        if len(matrix) != self.assets:
            return f"has {len(matrix)} rows for {self.assets} assets: give a row and a column for each"
        if np.abs(self.correlation).max() > 1:
            return "has an entry outside −1 to 1"
        if not np.allclose(matrix, matrix.T, atol=1e-12, rtol=0) or (matrix.diagonal() != 1).any():
            return "must be symmetric, with ones on the diagonal"
        if (lowest := np.linalg.eigvalsh(matrix)[0]) < -1e-10:
            return f"is not positive semi-definite (it has the eigenvalue {lowest:.3g}): move its entries towards 0"
        return None

    @property
    def sources(self) -> tuple[Jumps, ...]:
        return ()

    @property
    def spots(self) -> tuple[float, ...]:
        return tuple(self.each(self.spot).tolist())

    def levy(self) -> Levy | None:
        return self.process if self.assets == 1 else None

    def widest_price(self, maturity: float) -> Asset:
        """The asset with the largest second moment."""
        if self.assets == 1:
            return super().widest_price(maturity)
        assets = zip(self.spots, self.each(self.sigma).tolist(), self.growth_rates, strict=True)
        spot, sigma, growth = max(assets, key=lambda each: math.log(each[0]) + (each[2] + each[1] ** 2) * maturity)
        return Asset(spot, Levy(growth - sigma**2 / 2, sigma, self.jump_measure()))

    @property
    def is_deterministic(self) -> bool:
        return not np.any(self.sigma)

    @property
    def growth_rates(self) -> tuple[float, ...]:
        if not self.given_drifts:
            return tuple((self.rate - self.each(self.dividend)).tolist())
        (drift,) = self.given_drifts.values()  # with no jumps, all the keys mean the same
        return tuple((drift + self.each(self.sigma) ** 2 / 2).tolist())

    @property
    def volatility_matrix(self) -> np.ndarray:
        matrix = self.correlation_matrix
        try:
            factor = np.linalg.cholesky(matrix)
        except np.linalg.LinAlgError:  # singular, as with a correlation of 1
            values, vectors = np.linalg.eigh(matrix)
            factor = vectors * np.sqrt(np.maximum(values, 0))
        return self.each(self.sigma)[:, np.newaxis] * factor
