"""A report as one HTML page that needs no other file, and runs no script."""

import base64
from collections import Counter
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from clgraph.measure.ranking import Row, Standing
from clgraph.report.markup import html_table, html_tag
from clgraph.report.plots import panels, picture
from clgraph.report.views import KEY, caption, contender, place, troubles, worded
from clgraph.text import counted, seconds_text


def page(standings: Sequence[Standing], notes: Sequence[str]) -> str:
    style = Path(__file__).with_suffix(".css").read_text("utf-8")
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>clgraph comparison</title><style>{style}</style></head><body>",
        "<h1>clgraph comparison</h1>",
        *(html_tag("p", note) for note in [_summary(standings), *notes]),
        *_devices(standings),
        "<h2>Contents</h2>",
        *_contents(standings),
        html_tag("p", KEY),
    ]
    pictures = panels(standings)
    for number, standing in enumerate(standings, start=1):
        header, rows = worded([standing])
        for cells, row in zip(rows, standing.rows, strict=True):
            cells[2] = place(row)
        parts += [
            html_tag("h2", str(standing.task), f' id="workload-{number}"'),
            html_tag("p", caption(standing)),
        ]
        parts += html_table("times", header, rows, map(_kind, standing.rows))
        parts += [html_tag("p", trouble) for trouble in troubles(standing)]
        for panel in [panel for panel in pictures if panel.standings[-1] is standing]:
            if len(standings) > 1 and sum(len(own.rows) for own in panel.standings) == 1:
                continue  # One dot says no more than its table does.
            image = base64.b64encode(picture([panel], "svg")).decode()
            parts.append(
                f'<img alt="{escape(panel.title)}" src="data:image/svg+xml;base64,{image}">'
            )
    return "\n".join([*parts, "</body></html>\n"])


def _summary(standings: Sequence[Standing]) -> str:
    statuses = Counter(row.measurement.status for standing in standings for row in standing.rows)
    verified = statuses.pop("ok", 0)
    others = "".join(f", and {count:,} {status}" for status, count in statuses.items())
    return (
        f"{counted(len(standings), 'workload')}, with {counted(verified, 'verified time')}{others}."
    )


def _contents(standings: Sequence[Standing]) -> Iterator[str]:
    yield '<div><table class="contents"><tr><th>workload</th><th>fastest</th><th>time</th></tr>'
    for number, standing in enumerate(standings, start=1):
        best, cells = standing.rows[0], ["none has a time", ""]
        if best.rank:
            name = f"{contender(best.measurement)} on {place(best)}" + ", tied" * best.tied
            cells = [name, seconds_text(best.measurement.times().median)]
        link = html_tag("a", str(standing.task), f' href="#workload-{number}"')
        kind = "wrong" * any(_kind(row) == "wrong" for row in standing.rows)
        rest = "".join(html_tag("td", cell) for cell in cells)
        yield f'<tr class="{kind}"><td>{link}</td>{rest}</tr>'
    yield "</table></div>"


def _devices(standings: Sequence[Standing]) -> Iterator[str]:
    setups = {row.device: row.measurement.setup for s in standings for row in s.rows}
    wins = Counter(name for s in standings for name in {r.device for r in s.rows if r.rank == 1})
    rows = [
        [
            name,
            f"{wins[name]} of {len(standings)}",
            str(s),
            s.driver,
            str(s.compute_units),
            f"{s.cpu}, {s.os}",
            s.origin,
        ]
        for name, s in setups.items()
    ]
    header = ["name", "fastest or tied in", "device", "driver", "compute units", "machine", "from"]
    size = len(header) if any(row[-1] for row in rows) else -1
    return html_table("devices", header[:size], [row[:size] for row in rows], [""] * len(rows))


def _kind(row: Row) -> str:
    if row.measurement.status != "ok":
        return "wrong" if row.measurement.status == "wrong" else "untimed"
    return "fastest" if row.rank == 1 else ""
