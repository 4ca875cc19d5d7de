"""Running a list of comparisons, for `clgraph.compare` and for the command line."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from clgraph.engine.registry import registry
from clgraph.errors import InputError
from clgraph.files import check_writable
from clgraph.measure import records
from clgraph.measure.comparison import Comparison
from clgraph.measure.ranking import check_baseline
from clgraph.measure.records import Measurement
from clgraph.measure.remote import RemoteRunner
from clgraph.measure.runner import Runner, chosen_devices
from clgraph.progress import Progress

_SECOND_LOOKS = 3


def as_list(value: Any) -> list[Any]:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return list(value) if hasattr(value, "__iter__") else [value]


def comparisons_for(algorithm: str | None, **fields: Any) -> list[Comparison]:
    if algorithm is not None:
        return [Comparison(algorithm, **fields)]
    if any(fields.get(name) for name in ("inputs", "sweep", "options")):
        raise InputError("name the algorithm that the inputs, sweeps and options are for")
    known, comparisons = registry().variants, []
    wanted = fields.pop("variants")
    for name in set(wanted) - {"all", "auto", "reference"}.union(*known.values()):
        raise InputError(f"no algorithm has the variant {name!r}")
    for name, variants in known.items():
        if own := [v for v in wanted if v in ("all", "auto", "reference", *variants)]:
            comparisons.append(Comparison(name, variants=own, **fields))
    return comparisons


def measure_all(
    comparisons: Sequence[Comparison],
    found: list[Measurement],
    save: Path | None,
    baseline: str | None,
    cluster: Any = None,
    is_suspect: Callable[[Measurement], bool] = lambda cell: False,
) -> None:
    """Measure the comparisons into `found`. Even after an error, what was measured is there and in
    the file `save`. A cell is measured again while it `is_suspect`, up to three times."""
    if save is not None:
        check_writable(save)
    if cluster is None:
        devices = [device for c in comparisons for device in chosen_devices(c.devices)]
        check_baseline(baseline, comparisons, devices)
        runner: Any = Runner()
    else:
        runner = RemoteRunner(cluster)
    complete = False
    try:
        weights = [weight for comparison in comparisons for weight in comparison.weights()]
        heats = (heat for comparison in comparisons for heat in comparison.heats())
        with runner, Progress("comparing", sum(weights)) as progress:
            for heat, weight in zip(heats, weights, strict=True):
                cells = runner.measure(heat, partial(_advance, progress, weight))
                for _ in range(_SECOND_LOOKS if cluster is None else 0):
                    if cells := [cell for cell in cells if is_suspect(cell)]:
                        runner.measure_again(heat, cells)
                if save is not None:
                    records.save(save, runner.measurements, complete=False)
        complete = True
    finally:
        found += runner.measurements
        if save is not None and found:
            records.save(save, found, complete)


def _advance(progress: Progress, weight: float, share: float) -> None:
    progress.advance(weight * share)
