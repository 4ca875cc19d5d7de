"""`clgraph.compare`, which returns its measurements as a DataFrame."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from clgraph.errors import ClgraphWarning
from clgraph.measure.ranking import ranked
from clgraph.measure.records import Measurement
from clgraph.measure.session import as_list, comparisons_for, measure_all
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
    """Measure each variant on each device and input, and return a DataFrame with a row for each.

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
