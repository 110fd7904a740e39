"""The benchmarked time of one unit of each sampler's cost, in nanoseconds.

These set the sizes of batches, and weight the costs that `scheme: auto` compares. They are read from a file, and not
measured in a run, so that one seed gives the same digits on every machine. `python -m benchmarks timings` writes it.
"""

import json
from pathlib import Path

TIMINGS_FILE = Path(__file__).with_suffix(".json")
NANOSECONDS: dict[str, float] = json.loads(TIMINGS_FILE.read_text(encoding="utf-8"))
# A sampler that is not in the file, such as a user's, is taken to need this.
UNTIMED = 100.0
