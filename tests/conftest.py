import sys
from typing import NamedTuple

import pytest

from levyexp.cli.main import main
from levyexp.execution.batch import Batch

pytest_plugins = ["tests.rotation"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        monkeypatch.setattr(sys, "argv", ["levyexp", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code, *capsys.readouterr())

    return invoke


@pytest.fixture
def drawn(monkeypatch):
    """The number of samples in each batch that is really run."""
    sizes, run = [], Batch.run
    monkeypatch.setattr(Batch, "run", lambda batch, job: sizes.append(batch.request.size) or run(batch, job))
    return sizes
