"""The colours, markers and lines of a report's plots. Each means one thing in all of them."""

from collections.abc import Sequence
from typing import Any

from clgraph.measure.ranking import Row
from clgraph.report.views import contender

# Six of Okabe and Ito's colours, which readers with colour blindness can tell apart, and two more.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6b4c9a", "#8c6d31")
_HOST_COLOUR = "#777777"
_MARKERS, _LINES = "os^Dv<>PXph*d", ("-", "--", ":", "-.")
# The two lengths share no factor, so no pair comes twice, and neighbours differ in both.
_STYLES = [(_MARKERS[i % len(_MARKERS)], _LINES[i % len(_LINES)]) for i in range(52)]


class Looks:
    """Gives the colours to the variants and the styles to the devices. If there are too many
    variants for the colours, it is the other way round."""

    def __init__(self, rows: Sequence[Row]) -> None:
        on_devices = [row for row in rows if row.measurement.setup.type != "host"]
        variants = sorted({contender(row.measurement) for row in on_devices})
        devices = sorted({row.device for row in on_devices})
        self._by_variant = len(variants) <= max(len(_COLOURS), len(devices))
        self._coloured, self._styled = (
            (variants, devices) if self._by_variant else (devices, variants)
        )

    def of(self, row: Row) -> dict[str, Any]:
        """Return the keywords for Matplotlib."""
        if row.measurement.setup.type == "host":
            return {"color": _HOST_COLOUR, "marker": "x", "linestyle": (0, (6, 4))}
        names = (contender(row.measurement), row.device)
        coloured, styled = names if self._by_variant else reversed(names)
        marker, line = _STYLES[self._styled.index(styled) % len(_STYLES)]
        colour = _COLOURS[self._coloured.index(coloured) % len(_COLOURS)]
        return {"color": colour, "marker": marker, "linestyle": line}
