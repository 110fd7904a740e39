import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import levyexp
from levyexp.results import folder
from levyexp.results.columns import COLUMNS
from levyexp.results.lock import lock_folder
from tests.support import CALL, ROOT, TEMPERED

CONFIG = {"model": TEMPERED, "payoff": CALL, "scheme": "tsb", "epsilon": 0.5, "convergence": {"levels": 2}}


def test_pandas_opens_what_a_run_writes(tmp_path):
    result = levyexp.run(CONFIG, out=tmp_path)
    loaded = levyexp.load(tmp_path)
    assert loaded.manifest == result.manifest
    for name in COLUMNS:
        pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / f"{name}.parquet"), getattr(result, name))
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(result, name))


def test_a_failed_write_leaves_the_earlier_tables_whole(tmp_path, monkeypatch):
    before = levyexp.run(CONFIG, out=tmp_path)

    def full_disk(path, content):
        if path.name == "rmse.parquet":
            raise OSError(28, "No space left on device")
        path.write_bytes(content)

    monkeypatch.setattr(folder, "_write", full_disk)
    with pytest.raises(levyexp.InputError, match="No space left"):
        levyexp.run(CONFIG | {"seed": 1}, out=tmp_path)
    pd.testing.assert_frame_equal(levyexp.load(tmp_path).estimates, before.estimates)


def test_a_crash_while_the_files_move_still_shows_one_whole_run(tmp_path, monkeypatch):
    levyexp.run(CONFIG, out=tmp_path)
    newer, replace = levyexp.run(CONFIG | {"seed": 1}), Path.replace

    def crash(path, target):
        if path.name == "levels.parquet":
            raise KeyboardInterrupt
        replace(path, target)

    monkeypatch.setattr(Path, "replace", crash)
    with pytest.raises(KeyboardInterrupt):
        folder.save(newer, tmp_path)
    for name in COLUMNS:
        pd.testing.assert_frame_equal(getattr(levyexp.load(tmp_path), name), getattr(newer, name))


def test_a_folder_that_holds_something_else_is_left_alone(tmp_path):
    (tmp_path / "manifest.json").write_text('{"mine": 1}')
    with pytest.raises(levyexp.InputError, match="not a run's folder"):
        levyexp.run(CONFIG, out=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["manifest.json"]


def test_a_second_run_on_a_folder_is_turned_away(tmp_path):
    with lock_folder(tmp_path), pytest.raises(levyexp.InputError, match="another run is using"):
        levyexp.run(CONFIG, out=tmp_path)


def test_a_newer_format_is_neither_read_nor_overwritten(tmp_path):
    manifest = levyexp.run(CONFIG, out=tmp_path).manifest
    (tmp_path / "manifest.json").write_text(json.dumps(manifest | {"format_version": 99}))
    for attempt in (lambda: levyexp.load(tmp_path), lambda: levyexp.run(CONFIG, out=tmp_path)):
        with pytest.raises(levyexp.InputError, match=r"format 99.*upgrade"):
            attempt()


@pytest.mark.parametrize("name", ["manifest.json", "levels.parquet"])
def test_a_damaged_file_is_named_and_a_new_run_mends_it(tmp_path, name):
    levyexp.run(CONFIG, out=tmp_path)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:50])
    with pytest.raises(levyexp.InputError, match=f"{name}: missing or damaged"):
        levyexp.load(tmp_path)
    levyexp.run(CONFIG, out=tmp_path)
    assert levyexp.load(tmp_path).converged


@pytest.mark.parametrize(("version", "tables"), [(1, 4), (2, 5), (3, 6)])
def test_the_run_stored_in_each_format_opens_whole(cli, version, tables):
    """These folders are never rewritten: every later release must open them."""
    stored = ROOT / "tests" / "data" / f"format{version}"
    result, files = levyexp.load(stored), list(stored.glob("*.parquet"))
    assert (result.manifest["format_version"], len(files), result.greeks.empty) == (version, tables, version == 1)
    for file in files:
        written, opened = pd.read_parquet(file), getattr(result, file.stem)
        pd.testing.assert_frame_equal(opened[list(written)], written)
        assert opened.drop(columns=list(written)).isna().all().all()
    assert result.budget.empty == result.estimates["sampling_error"].isna().all() == (version < 3)
    assert "level_bias" in result.greeks
    assert levyexp.Experiment.from_dict(result.manifest["config"]).title == f"A run in format {version}"
    shutil.copytree(stored, "copy")
    assert [cli(*words).status for words in (("show", "copy"), ("plot", "copy"), ("compare", "copy", stored))] == [
        0,
        0,
        0,
    ]
