import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import levyexp
from levyexp.config.yaml_reader import read_yaml
from tests.support import ERRORS, MERTON, ROOT, estimate

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_reference_page_is_current():
    """To renew it: levyexp list --markdown > docs/reference.md"""
    command = [sys.executable, "-m", "levyexp", "list", "--markdown"]  # this process has the tests' own classes
    assert subprocess.check_output(command, text=True) == (ROOT / "docs" / "reference.md").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_configs_in_the_docs_are_valid():
    blocks = [block for page in PAGES for block in re.findall(r"```yaml\n(model:.*?)```", page.read_text(), re.DOTALL)]
    assert len(blocks) > 1
    assert all(levyexp.Experiment.from_dict(read_yaml(block, "docs")).cases for block in blocks)


def test_the_developers_model_payoff_and_scheme_meet_their_references():
    examples = {"__name__": __name__}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "developing.md").read_text(), re.DOTALL):
        exec(block, examples)
    gamma, straddle = examples["SymmetricGamma"](spot=100, intensity=5, tempering=20), examples["Straddle"](strike=105)
    for model, scheme in ((gamma, "sb"), (gamma, "small_jump_euler"), (MERTON, examples["OneStep"]())):
        row = estimate(model, straddle, scheme, 0.02, reference="auto")
        assert row["converged"]
        assert abs(row["value"] - row["reference"]) < ERRORS * row["std_error"] + row["bias"] < 0.01 * row["value"]


def test_the_tutorials_commands_run_and_write_what_it_says(cli):
    page, printed = (ROOT / "docs" / "tutorial.md").read_text(), ""
    for kind, block in re.findall(r"```(sh|yaml)\n(.*?)```", page, re.DOTALL):
        if kind == "yaml":
            Path(block.splitlines()[0].removeprefix("# ")).write_text(block)
        for line in block.splitlines() if kind == "sh" else []:
            outcome = cli(*shlex.split(line)[1:])
            assert (outcome.status, outcome.err.count("warning")) == (0, 0), (line, outcome.err)
            printed += outcome.out
    opening = re.search(r"```text\n(.*?)```", page, re.DOTALL)[1]
    assert " ".join(opening.split()) in " ".join(printed.split())
    assert Path("sweep.pdf").read_bytes()[:4] == Path("both.pdf").read_bytes()[:4] == b"%PDF"
    assert r"\toprule" in Path("race.tex").read_text()
    assert "@article" in printed
