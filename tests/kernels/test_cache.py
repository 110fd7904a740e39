import tempfile

from levyexp.kernels.cache import cache_folder

uncached = cache_folder.__wrapped__


def test_a_change_in_any_source_of_the_package_changes_the_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "callee.py").write_text("x = 1")
    before = uncached(tmp_path)
    assert uncached(tmp_path) == before
    (tmp_path / "callee.py").write_text("x = 2")
    assert uncached(tmp_path) != before


def test_without_a_writable_home_the_cache_is_a_private_temporary_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    private = uncached(tmp_path).parent
    assert private.parent == tmp_path
    private.chmod(0o777)
    assert uncached(tmp_path) is None
