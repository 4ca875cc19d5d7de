from pathlib import Path

import pytest

from clgraph.engine.registry import registry


@pytest.fixture
def faulty(monkeypatch):
    """Installs the algorithm `scale`."""
    monkeypatch.syspath_prepend(Path(__file__).with_name("faulty_plugin"))
    registry.cache_clear()
    yield
    registry.cache_clear()
