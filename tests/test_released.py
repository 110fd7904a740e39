"""Code that was written against a release keeps working."""

import hashlib

import pytest

from tests.support import ROOT, assert_plugin_is_right

PLUGINS = ROOT / "tests" / "data" / "released_plugins"


def test_the_released_plugins_have_not_been_edited():
    content = b"".join(path.read_bytes() for path in sorted(PLUGINS.glob("*.*")))
    assert hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16] == "81ee56981eee9f3d"


@pytest.mark.parametrize("plugin", sorted(PLUGINS.glob("*.py")), ids=lambda path: path.stem)
def test_the_released_plugins_reach_their_known_values(cli, plugin):
    assert_plugin_is_right(cli, plugin)
