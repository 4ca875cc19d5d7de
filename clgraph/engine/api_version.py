"""The version of the plugin API. It rises when something is added; nothing is ever taken away."""

from clgraph.errors import ClgraphError
from clgraph.version import __version__

API_VERSION = 3


def require_api(version: int) -> None:
    """Declare the API version that a plugin needs, so that an older clgraph can say so clearly.

    Call it at the top of the plugin's module.
    """
    if version > API_VERSION:
        raise ClgraphError(
            f"it needs version {version} of the plugin API, and clgraph {__version__} has "
            f"version {API_VERSION}; upgrade clgraph"
        )
