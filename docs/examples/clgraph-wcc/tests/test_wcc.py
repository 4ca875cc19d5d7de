import pytest

from clgraph.plugin.testing import assert_sound, settings


@pytest.mark.parametrize("setting", settings(), ids=str)
def test_every_variant(setting):
    assert_sound("wcc", setting)
