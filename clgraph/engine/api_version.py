"""The version of the plugin API. It rises when something is added; nothing is ever taken away."""

from clgraph.errors import ClgraphError
from clgraph.version import __version__

API_VERSION = 2


def require_api(version: int) -> None:
    """Call it first, so that an older clgraph says what is wrong instead of failing oddly."""
    if version > API_VERSION:
        raise ClgraphError(
            f"it needs version {version} of the plugin API, and clgraph {__version__} has "
            f"version {API_VERSION}; upgrade clgraph"
        )
