"""The configs that ship with levyexp."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent

# A wheel carries them inside the package. In a checkout they stand beside it.
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


def paper_config(paper: str, experiment: str) -> Path:
    return CONFIGS / "papers" / paper / f"{experiment}.yaml"
