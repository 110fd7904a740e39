"""Imports run one way, as the table in docs/architecture.md says."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

from tests.support import ROOT

PACKAGE = ROOT / "levyexp"


def table():
    """What each part may import. The parts of the first row are open to all."""
    lines = (ROOT / "docs" / "architecture.md").read_text().split("\n## The parts")[1].split("\n## ")[0].splitlines()
    cells = [line.split("|") for line in lines if line.startswith("| `")]
    (shared, _), *rows = [(re.findall(r"`(\w+)`", row[1]), set(re.findall(r"`(\w+)`", row[3]))) for row in cells]
    return {part: set(shared) for part in shared} | {part: allowed | {*shared} for (part,), allowed in rows}, shared


def imported_parts(source):
    """A name taken from the package itself, such as `levyexp.run`, counts as `api`."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{'.' * node.level}{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for top, part, *_ in (f"{prefix}{alias.name}.".split(".") for alias in node.names):
                if top in ("levyexp", "") and part != "__version__":
                    yield part if part in {path.stem for path in PACKAGE.iterdir()} else "api"


def test_no_module_imports_what_the_table_forbids():
    allowed, _ = table()
    forbidden = [
        f"{path.relative_to(ROOT)} imports {imported}"
        for path in PACKAGE.rglob("*.py")
        if not (part := path.relative_to(PACKAGE).parts[0].removesuffix(".py")).startswith("__")
        for imported in imported_parts(path.read_text())
        if imported != part and imported not in allowed[part]
    ]
    assert not forbidden


def test_the_table_has_no_cycle():
    allowed, shared = table()
    graph = {part: imports - {*shared} for part, imports in allowed.items()}
    assert set(TopologicalSorter(graph).static_order()) == set(allowed)


def test_no_modules_import_each_other():
    """Imports inside functions, and those only for types, count too."""
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
    graph = {
        name: {node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)}
        for name, path in modules.items()
    }
    assert set(TopologicalSorter(graph).static_order()) >= set(modules)


def test_every_form_of_import_is_seen():
    source = (
        "import levyexp.cli.main\nfrom levyexp import pricing, run\ndef f():\n from levyexp.results.folder import load"
    )
    assert list(imported_parts(source)) == ["cli", "pricing", "api", "results"]


def test_no_folder_has_more_than_twenty_modules():
    counts = Counter(path.parent for path in PACKAGE.rglob("*.py") if path.name != "__init__.py")
    assert [folder.name for folder, count in counts.items() if count > 20] == []


def test_the_root_holds_only_the_api_and_what_every_part_shares():
    modules = {path.stem for path in PACKAGE.glob("*.py")}
    assert modules == {"__init__", "__main__", "api", "errors", "component", "plugins"}
