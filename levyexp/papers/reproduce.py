"""Reproducing the papers: run what their exhibits need, draw them, and judge their claims."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from levyexp import api
from levyexp.config.bundled import paper_config
from levyexp.config.experiment import Experiment
from levyexp.config.tree import overlay
from levyexp.config.yaml_reader import read_text, read_yaml
from levyexp.errors import LevyexpError
from levyexp.papers.catalogue import EXHIBITS
from levyexp.papers.exhibits import Runs
from levyexp.papers.report import report_html
from levyexp.results.folder import replace_file
from levyexp.results.plots.style import house_style, save

Size = Literal["quick", "default", "full"]
_CLAIM_COLUMNS = [
    "paper",
    "exhibit",
    "place",
    "claim",
    "relation",
    "printed",
    "ours",
    "std_error",
    "tolerance",
    "verdict",
    "evidence",
]


def paper_experiment(paper: str, name: str, size: Size = "default") -> Experiment:
    """A paper's config keeps its other two sizes as overrides, under the keys x-quick and x-full."""
    path = paper_config(paper, name)
    config = read_yaml(read_text(path), str(path))
    return Experiment.from_dict(overlay(config, config.get(f"x-{size}", {})))


def needed_experiments(exhibits: list[str]) -> list[tuple[str, str]]:
    pairs = ((EXHIBITS[each][0].key, name) for each in exhibits for name in EXHIBITS[each][1].experiments)
    return list(dict.fromkeys(pairs))


@dataclass
class Reproduction:
    """The work on some exhibits. A failure is noted in `failures`, and the rest of the work goes on."""

    exhibits: list[str]
    out: Path
    tables: Path
    """The folder that holds papers/<key>/<experiment>/."""
    size: Size = "default"
    failures: dict[str, str] = field(default_factory=dict)

    def run(self, watch: Callable[[str, int, int], AbstractContextManager[Any]], **options: Any) -> None:
        """`watch` gets each experiment's name, number and the count of them, and yields a progress callback."""
        experiments = needed_experiments(self.exhibits)
        for number, (paper, name) in enumerate(experiments):
            try:
                with watch(f"{paper}/{name}", number, len(experiments)) as progress:
                    folder = self.tables / "papers" / paper / name
                    api.run(paper_experiment(paper, name, self.size), out=folder, progress=progress, **options)
            except LevyexpError as error:
                self.failures[f"experiment {paper}/{name}"] = str(error)

    def draw(self) -> pd.DataFrame:
        """Returns the claims of every exhibit in the folder, those drawn earlier included."""
        rows, runs = [], {paper.key: Runs(self.tables / "papers" / paper.key) for paper, _ in EXHIBITS.values()}
        for name in self.exhibits:
            for earlier in (self.out / "figures").glob(f"{name}.*"):
                if not earlier.is_symlink():  # the new figure is written through a link
                    earlier.unlink()
            try:
                rows += list(self._draw_one(name, runs[name.partition("/")[0]]))
            except (LevyexpError, LookupError, ValueError) as error:  # the last two: tables that lack a level or a row
                self.failures[name] = (
                    str(error) if isinstance(error, LevyexpError) else f"its tables are incomplete ({error!r})"
                )
        claims = self._with_earlier_claims(rows)
        replace_file(self.out / "claims.parquet", claims.to_parquet(index=False))
        replace_file(self.out / "report.html", report_html(self.out / "figures", claims, self._config_text).encode())
        return claims

    def _draw_one(self, name: str, runs: Runs) -> Iterator[dict[str, Any]]:
        paper, exhibit = EXHIBITS[name]
        if failed := [each for each in exhibit.experiments if f"experiment {paper.key}/{each}" in self.failures]:
            raise LevyexpError(f"not drawn, since the experiment {failed[0]} failed")
        claims, stem = list(exhibit.claims(runs)), self.out / "figures" / name
        with house_style():
            drawn = exhibit.draw(runs)
            if exhibit.is_table:
                replace_file(stem.with_suffix(".csv"), drawn.to_csv(index=False, float_format="%.6g").encode())
            else:
                save(drawn, stem.with_suffix(".png"))
                save(drawn, stem.with_suffix(".pdf"))
        return ({"paper": paper.key, "exhibit": name, **claim.row()} for claim in claims)

    def _with_earlier_claims(self, rows: list[dict[str, Any]]) -> pd.DataFrame:
        path = self.out / "claims.parquet"
        if len(self.exhibits) < len(EXHIBITS) and path.exists():
            rows = rows + [
                row for row in pd.read_parquet(path).to_dict("records") if row["exhibit"] not in self.exhibits
            ]
        places = {name: place for place, name in enumerate(EXHIBITS)}
        return pd.DataFrame(sorted(rows, key=lambda row: places.get(row["exhibit"], 0)), columns=_CLAIM_COLUMNS)

    def _config_text(self, paper: str, name: str) -> str:
        applied = f"# Run with the overrides under x-{self.size}.\n" if self.size != "default" else ""
        return applied + read_text(paper_config(paper, name))
