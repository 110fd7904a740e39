import errno
import tempfile

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from levyexp.kernels import cache
from levyexp.kernels.jit import kernel
from tests.test_imports import table

uncached = cache.cache_folder.__wrapped__


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "cache_folder", uncached)
    return tmp_path / "cache"


def double(x):
    return 2 * x


def test_a_change_in_any_source_that_a_scheme_may_import_changes_the_folder(tmp_path, folder):
    allowed, shared = table()
    names = [f"{part}.py" if part in shared else f"{part}/inner/callee.py" for part in {"schemes", *allowed["schemes"]}]
    folders = [uncached(tmp_path)]
    assert uncached(tmp_path) == folders[0]
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("x = 1")
        folders.append(uncached(tmp_path))
    assert len(set(folders)) == len(names) + 1


@pytest.mark.parametrize(("setting", "value"), [("CPU_NAME", "generic"), ("CPU_FEATURES", "+sse2")])
def test_each_kind_of_processor_has_its_own_folder(folder, monkeypatch, setting, value):
    usual = uncached()
    monkeypatch.setattr(numba.config, setting, value)
    assert uncached() != usual


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_file_cut_short_is_compiled_and_written_again(folder, ending, share):
    kernel(double)(1.0)
    (file,) = folder.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])
    after_damage, afterwards = kernel(double), kernel(double)
    assert (after_damage(2.0), afterwards(3.0)) == (4, 6)
    assert (len(after_damage.stats.cache_hits), len(afterwards.stats.cache_hits)) == (0, 1)


def test_a_full_disk_stops_nothing(folder, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert kernel(double)(2.0) == 4
    assert not list(folder.rglob("*.nb?"))


def test_without_a_writable_home_the_cache_is_a_private_temporary_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    private = uncached(tmp_path).parent
    assert private.parent == tmp_path
    private.chmod(0o777)
    assert uncached(tmp_path) is None
