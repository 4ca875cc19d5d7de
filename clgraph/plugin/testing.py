"""Check a plugin from pytest, in the same way as `clgraph plugins check` does.

```python
from clgraph.plugin.testing import assert_sound, settings


@pytest.mark.parametrize("setting", settings(), ids=str)
def test_plugin(setting):
    assert_sound("my-plugin", setting)
```
"""

from clgraph.authoring.conformance import Finding, Setting, assert_sound, check, settings

__all__ = ["Finding", "Setting", "assert_sound", "check", "settings"]
