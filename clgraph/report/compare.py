"""`clgraph.compare`, and the loop over comparisons that the command line shares with it."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from clgraph.engine.registry import registry
from clgraph.errors import ClgraphWarning, InputError
from clgraph.files import check_writable
from clgraph.measure import records
from clgraph.measure.comparison import Comparison
from clgraph.measure.ranking import check_baseline, ranked
from clgraph.measure.records import Measurement
from clgraph.measure.runner import Runner, chosen_devices
from clgraph.progress import Progress
from clgraph.report.views import flat_rows
from clgraph.runtime.device import Shape


def compare(
    algorithm: str | None = None,
    *inputs: Any,
    device: Any = "all",
    variant: str | Sequence[str] = "all",
    compute_units: int | Sequence[int] | None = None,
    tuned_for: Shape | None = None,
    sweep: Mapping[str, Sequence[Any]] | None = None,
    repeats: int = 5,
    timeout: float = 120,
    baseline: str | None = None,
    save: str | os.PathLike[str] | None = None,
    cluster: Any = None,
    **options: Any,
) -> Any:
    """Measure variants by devices by inputs, and return a pandas DataFrame with a row for each.

    An input is a path, a generator spec or data. With none, the algorithm's standard suite runs;
    with no algorithm, every suite. `device`, `variant` and `compute_units` take lists.
    """
    import pandas as pd

    if len(inputs) == 1 and isinstance(inputs[0], list):
        inputs = tuple(inputs[0])
    comparisons = comparisons_for(
        algorithm,
        inputs=inputs,
        devices=as_list(device),
        variants=as_list(variant),
        compute_units=as_list(compute_units),
        tuned_for=tuned_for,
        sweep={name: as_list(values) for name, values in (sweep or {}).items()},
        repeats=repeats,
        timeout=timeout,
        options=options,
    )
    found: list[Measurement] = []
    measure_all(comparisons, found, None if save is None else Path(save), baseline, cluster)
    for wrong in [m for m in found if m.status == "wrong"]:
        message = f"{wrong.label} on {wrong.setup} gave a wrong result: {wrong.message}"
        warnings.warn(message, ClgraphWarning, stacklevel=2)
    frame = pd.DataFrame(flat_rows(ranked(found, baseline)))
    leading = [name for name in ("variant", "device", "seconds") if name in frame]
    return frame[[*leading, *frame.columns.drop(leading)]]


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
) -> None:
    """Add to `found`. However this ends, what was measured is there and in the file `save`."""
    if save is not None:
        check_writable(save)
    if cluster is None:
        devices = [device for c in comparisons for device in chosen_devices(c.devices)]
        check_baseline(baseline, comparisons, devices)
        runner: Any = Runner()
    else:
        from clgraph_dask.compare import ClusterRunner

        runner = ClusterRunner(cluster)
    complete = False
    try:
        with runner, Progress("comparing", sum(c.size() for c in comparisons)) as progress:
            for heat in (heat for comparison in comparisons for heat in comparison.heats()):
                runner.measure(heat, progress.advance)
                if save is not None:
                    records.save(save, runner.measurements, complete=False)
        complete = True
    finally:
        found += runner.measurements
        if save is not None and found:
            records.save(save, found, complete)
