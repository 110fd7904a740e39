"""The five papers, and the choice of exhibits by id."""

from collections.abc import Sequence

from levyexp.errors import InputError
from levyexp.papers import jump_euler, jump_milstein, stick_breaking, weak_euler, wiener_hopf
from levyexp.papers.exhibits import Exhibit, Paper
from levyexp.text.hints import suggest

PAPERS = [module.PAPER for module in (wiener_hopf, stick_breaking, weak_euler, jump_milstein, jump_euler)]
EXHIBITS: dict[str, tuple[Paper, Exhibit]] = {
    f"{paper.key}/{exhibit.name}": (paper, exhibit) for paper in PAPERS for exhibit in paper.exhibits
}


def select(wanted: Sequence[str]) -> list[str]:
    """Each of `wanted` is an id such as stick_breaking/fig5, or a paper's key. None at all means everything."""
    names, keys = [name.strip("/").lower() for name in wanted], [paper.key for paper in PAPERS]
    for name in names:
        if name not in EXHIBITS and name not in keys:
            own = [each for each in EXHIBITS if each.startswith(name.partition("/")[0] + "/")]
            raise InputError(
                f"no figure or paper '{name}'; {f'choose from {own[0]} to {own[-1]}' if own else suggest(name, keys)}"
            )
    return [each for each in EXHIBITS if not names or each in names or each.partition("/")[0] in names]
