"""What `compare` and `report` share: their flags for output, and the output itself."""

import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from clgraph.cli.display import Format, notice, print_table
from clgraph.errors import InputError
from clgraph.files import check_writable, write_whole
from clgraph.text import counted, printable

if TYPE_CHECKING:
    from clgraph.measure.records import Measurement

THRESHOLD = 10.0
Baseline = Annotated[
    str | None,
    typer.Option(
        help="A variant, a device or VARIANT@DEVICE. Default: the host, else the slowest."
    ),
]
Html = Annotated[Path | None, typer.Option(help="Write one page of tables and plots.")]
Plot = Annotated[Path | None, typer.Option(help="Write the plots as .png, .svg or .pdf.")]
Against = Annotated[Path | None, typer.Option(help="Older results; a regression gives status 1.")]
Threshold = Annotated[
    float, typer.Option(min=0, help="The least slowdown that counts, in percent.")
]


def has_failed(found: Sequence["Measurement"]) -> bool:
    statuses = {cell.status for cell in found}
    return "ok" not in statuses or bool(statuses & {"wrong", "crashed", "failed"})


class Presenter:
    """Prints and saves a comparison. It checks its flags when it is made, before any measuring."""

    def __init__(
        self,
        format: Format,
        html: Path | None,
        plot: Path | None,
        against: Path | None,
        threshold: float,
    ) -> None:
        from clgraph.measure import records
        from clgraph.report import plots

        self._format, self._html, self._plot, self._threshold = format, html, plot, threshold
        if plot is not None:
            plots.check_plot(plot)
        if html is not None:
            plots.require_matplotlib()
            check_writable(html)
        self._old = None if against is None else records.load(against)[0]

    def is_suspect(self, cell: "Measurement") -> bool:
        """Whether a cell looks slower than it was in the file of `--against`."""
        from clgraph.report.regressions import suspicion

        return self._old is not None and suspicion(self._old, self._threshold)(cell)

    def tables(
        self, found: Sequence["Measurement"], baseline: str | None, notes: Sequence[str]
    ) -> None:
        from clgraph.measure.ranking import ranked
        from clgraph.report import views

        standings = ranked(found, baseline)
        if self._format == Format.table:
            lines = views.terminal_lines(standings, max(shutil.get_terminal_size().columns, 80))
            print(*(f"{printable(note)}\n" for note in notes), *lines, sep="\n")
            return
        if self._format in (Format.csv, Format.json):
            rows = views.flat_rows(standings)
            print_table(list(rows[0]), (list(row.values()) for row in rows), self._format)
        else:
            print_table(*views.worded(standings), self._format)
        for line in [*notes, *(trouble for s in standings for trouble in views.troubles(s))]:
            notice(line)

    def everything(
        self, found: Sequence["Measurement"], baseline: str | None, notes: Sequence[str]
    ) -> int:
        """Produce every output that was asked for, and return the exit status."""
        from clgraph.measure import ranking
        from clgraph.report import page, plots, regressions

        if not found:
            raise InputError("there are no measurements")
        self.tables(found, baseline, notes)
        failed, verdicts = has_failed(found), []
        if self._old is not None:
            changes = regressions.changes(self._old, found, self._threshold)
            worse = sum(change.regressed for change in changes)
            verdicts = [str(change) for change in changes if change.verdict]
            shared = counted(len(changes), "cell")
            verdicts.append(f"{counted(worse, 'regression')} in the {shared} measured before")
            file = sys.stdout if self._format == Format.table else sys.stderr
            print("", *map(printable, verdicts), sep="\n", file=file)
            failed |= worse > 0
        standings = ranking.ranked(found, baseline)
        if self._html is not None:
            write_whole(
                self._html, page.page(standings, [*notes, *verdicts]).encode(errors="replace")
            )
        if self._plot is not None:
            kind = self._plot.suffix.lower()[1:]
            write_whole(self._plot, plots.picture(plots.panels(standings), kind))
        return int(failed)
