"""`levyexp list`."""

from rich.padding import Padding

from levyexp.cli.console import console
from levyexp.config.catalogue import SECTIONS, Key, combinations, keys_of

_WIDTH = 110


def print_catalogue() -> None:
    out = console()
    out.width = min(out.width, _WIDTH)

    def indented(text: str, spaces: int, style: str = "") -> None:
        out.print(Padding.indent(text, spaces), style=style)

    for registry in SECTIONS.values():
        out.print(f"{registry.kind.capitalize()}s", style="bold underline")
        for component in registry:
            indented(component.name, 2, "bold")
            indented(component.summary(), 6)
            if keys := keys_of(component):
                indented(", ".join(map(_key_text, keys)), 6, "cyan")
        out.print()
    out.print("What combines", style="bold underline")
    for scheme, models, payoffs in combinations():
        indented(f"{scheme} with {', '.join(models)}", 2, "bold")
        indented(", ".join(payoffs), 6)
    out.print("\nKeys in [brackets] are optional. Some parameters narrow the choice: 'levyexp validate' checks yours.")


def _key_text(key: Key) -> str:
    if key.default == "required":
        return key.name
    return f"[{key.name}={key.default}]" if key.default else f"[{key.name}]"
