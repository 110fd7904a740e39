"""One HTML page, with no outside resource, of every exhibit with its caption, configs and verdicts."""

import base64
import math
from collections.abc import Callable
from html import escape
from pathlib import Path

import pandas as pd

from levyexp.papers.catalogue import PAPERS
from levyexp.papers.exhibits import NOT_COMPARABLE, NOT_REPRODUCED, REPRODUCED, Exhibit, Paper

_STYLE = """
body { font: 16px/1.5 Georgia, serif; color: #1a1a1a; background: #fff }
body { max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 3rem; border-bottom: 1px solid #ccc; font-size: 1.25rem }
img { display: block; max-width: 100%; max-height: 38rem; margin: auto }
.scroll { overflow-x: auto }
table { border-collapse: collapse; font: 13px/1.35 system-ui, sans-serif; margin: 1rem 0; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .3rem .6rem; border-bottom: 1px solid #e4e4e4 }
td.number, td.verdict { white-space: nowrap }
small { color: #555 }
pre { background: #f6f6f6; padding: .8rem; overflow-x: auto; font-size: 13px }
summary { cursor: pointer; font: 13px system-ui, sans-serif; color: #0072B2 }
.reproduced { color: #00694d } .not-reproduced { color: #b34700; font-weight: bold } .not-comparable { color: #666 }
"""


def _tallied(claims: pd.DataFrame) -> pd.Series:
    """The verdicts, with one for each table: a table is reproduced if all of its cells are."""
    is_cell = claims["exhibit"].str.contains("/table")
    worst_first = (NOT_REPRODUCED, NOT_COMPARABLE, REPRODUCED)
    tables = [min(cells, key=worst_first.index) for _, cells in claims[is_cell].groupby("exhibit")["verdict"]]
    return pd.Series([*claims["verdict"][~is_cell], *tables])


def verdict_counts(claims: pd.DataFrame) -> str:
    counts = _tallied(claims).value_counts()
    return ", ".join(f"{counts.get(verdict, 0)} {verdict}" for verdict in (REPRODUCED, NOT_REPRODUCED, NOT_COMPARABLE))


def report_html(figures: Path, claims: pd.DataFrame, config_of: Callable[[str, str], str]) -> str:
    """`config_of` gives the text to show for a paper's experiment."""
    contents = "".join(
        f'<li><a href="#{paper.key}">{escape(paper.citation)}</a><br>'
        f"<small>{verdict_counts(claims[claims['paper'] == paper.key])}</small></li>"
        for paper in PAPERS
    )
    sections = "".join(
        f'<h2 id="{paper.key}">{escape(paper.citation)}</h2>'
        + "".join(_exhibit(paper, exhibit, figures, claims, config_of) for exhibit in paper.exhibits)
        for paper in PAPERS
    )
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f"<title>levyexp: five papers reproduced</title><style>{_STYLE}</style><h1>Five papers reproduced</h1>"
        f"<p>Of {len(_tallied(claims))} claims: {verdict_counts(claims)}. A table counts as one, which holds if all of "
        "its cells do. A claim is reproduced if our value is within the tolerance of the printed one, or on its right "
        "side. The tolerance is three of our standard errors, plus an allowance for the looseness of the printed "
        f"figure.</p><ol>{contents}</ol>{sections}</html>\n"
    )


def _exhibit(
    paper: Paper, exhibit: Exhibit, figures: Path, claims: pd.DataFrame, config_of: Callable[[str, str], str]
) -> str:
    name = f"{paper.key}/{exhibit.name}"
    path = figures / paper.key / f"{exhibit.name}.{'csv' if exhibit.is_table else 'png'}"
    heading = f'<h3 id="{name}">{exhibit.name.replace("fig", "Figure ").replace("table", "Table ")}</h3>'
    if not path.exists():
        return f"{heading}<p>Not drawn: <code>levyexp figures {name}</code> draws it.</p>"
    if exhibit.is_table:
        table = pd.read_csv(path).to_html(index=False, border=0, float_format="{:.5g}".format)
        body = f'<div class="scroll">{table}</div>'
    else:
        picture = base64.b64encode(path.read_bytes()).decode()
        body = f'<img alt="{escape(exhibit.caption)}" src="data:image/png;base64,{picture}">'
    configs = "".join(
        f"<details><summary>configs/papers/{paper.key}/{each}.yaml</summary>"
        f"<pre>{escape(config_of(paper.key, each))}</pre></details>"
        for each in exhibit.experiments
    )
    return f"{heading}{body}<p>{escape(exhibit.caption)}</p>{_claims(claims[claims['exhibit'] == name])}{configs}"


def _claims(claims: pd.DataFrame) -> str:
    if claims.empty:
        return ""
    headings = "".join(
        f"<th>{heading}</th>" for heading in ("place", "claim", "printed", "ours", "tolerance", "verdict")
    )
    rows = "".join(
        f"<tr><td>{escape(row.place)}</td><td>{escape(row.claim)}<br><small>{escape(row.evidence)}</small></td>"
        f'<td class="number">{row.relation.strip("=")} {row.printed:.6g}</td>'
        f'<td class="number">{_measured(row.ours, row.std_error)}</td>'
        f'<td class="number">{"" if row.verdict == NOT_COMPARABLE else f"{row.tolerance:.2g}"}</td>'
        f'<td class="verdict {row.verdict.replace(" ", "-")}">{row.verdict}</td></tr>'
        for row in claims.itertuples()
    )
    return f'<div class="scroll"><table><tr>{headings}</tr>{rows}</table></div>'


def _measured(value: float, error: float) -> str:
    if math.isnan(value):
        return "not seen"
    if not (error > 0 and value):
        return f"{value:.6g}"
    return f"{value:.{max(math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2, 2)}g} ± {error:.2g}"
