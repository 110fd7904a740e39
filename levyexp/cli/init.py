"""`levyexp init`."""

from pathlib import Path

from levyexp.cli.streams import writing
from levyexp.config.bundled import CONFIGS
from levyexp.errors import InputError
from levyexp.text.file_names import link_target
from levyexp.text.hints import suggest


def bundled_names() -> list[str]:
    paths = sorted(CONFIGS.rglob("*.yaml"), key=lambda path: (len(path.parts), path))
    return [path.relative_to(CONFIGS).with_suffix("").as_posix() for path in paths]


def write_config(name: str, out: Path | None, force: bool) -> None:
    name = name.removesuffix(".yaml")
    if name not in bundled_names():
        raise InputError(f"no bundled config '{name}'; {suggest(name, bundled_names())}")
    source = CONFIGS / f"{name}.yaml"
    config = Path(source.name) if out is None else out / source.name if out.is_dir() else out
    copies = {source: config}
    if (plugin := source.with_suffix(".py")).exists():
        copies[plugin] = config.with_suffix(".py")
    if taken := [path for path in copies.values() if path.exists() and not force]:
        raise InputError(f"{taken[0]}: already exists; choose another path with --out, or overwrite it with --force")
    with writing(config):
        for original, path in copies.items():
            link_target(path).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(original.read_bytes())
    written = [str(path) for path in copies.values()]
    print(f"Wrote {' and '.join(written)}. Next: levyexp run {' --plugin '.join(written)}")
