"""What a loop may ask of a Lévy process's increments: each kind is a NamedTuple with these two compiled methods.

Its module also has `WORK`, the type of the record that it works in, which has at least the row `increment`.
"""

from typing import Any

from levyexp.kernels.blocks import Record, Row
from levyexp.kernels.jit import by_class
from levyexp.kernels.streams import Stream


@by_class
def start_increments(increments: Any, stream: Stream, work: Record) -> None:
    """Begins a block of paths, at time 0."""


@by_class
def draw_increments(increments: Any, stream: Stream, length: Row, end: Row, work: Record) -> None:
    """Sets `work.increment`, over each lane's next interval. That has this length, and ends at this time."""
