"""The Graph, its conversions and its generators."""
