"""`clgraph benchmark`: a frozen suite, a device's measured ceilings, and one score."""

__all__: list[str] = []
