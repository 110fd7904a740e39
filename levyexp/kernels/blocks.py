"""Blocks of paths, one vector lane per path.

A kernel keeps its working rows in one NumPy record. The compiler then knows each row's length and offset, so it
vectorises every loop with no check for overlap, and the rows keep their names.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from levyexp.kernels.jit import block

BLOCK = 256
_CACHE_LINE = 64

Array = NDArray[np.float64]
Record = Any
Row = Any


def record_type(rows: str = "", **fields: Any) -> np.dtype:
    """A record with a row of floats for each word of `rows`, and other fields as NumPy describes them."""
    formats = {name: np.dtype((np.float64, BLOCK)) for name in rows.split()}
    formats |= {name: np.dtype(description) for name, description in fields.items()}
    offsets, end = [], 0
    for field in formats.values():
        offsets.append(end)
        # The spare line keeps rows from lying a multiple of 4096 bytes apart, where loads wait for unrelated stores.
        end += (field.itemsize // _CACHE_LINE + 1) * _CACHE_LINE
    return np.dtype({"names": list(formats), "formats": list(formats.values()), "offsets": offsets, "itemsize": end})


def new_record(layout: np.dtype) -> Record:
    """A zeroed record that starts on a cache line."""
    memory = np.zeros(layout.itemsize + _CACHE_LINE, np.uint8)
    start = -memory.__array_interface__["data"][0] % _CACHE_LINE
    return memory[start : start + layout.itemsize].view(layout)[0]


def new_output(rows: int, count: int) -> Array:
    """Room for `rows` results of each of `count` paths, indexed by row, block and lane."""
    return np.empty((rows, -(-count // BLOCK), BLOCK))


def output_rows(output: Array, count: int) -> Array:
    """The same results indexed by row and path, without the spare lanes of the last block."""
    return output.reshape(len(output), -1)[:, :count]


@block
def fill(row: Row, value: float) -> None:
    for i in range(BLOCK):
        row[i] = value


@block
def copy(source: Row, target: Row) -> None:
    for i in range(BLOCK):
        target[i] = source[i]
