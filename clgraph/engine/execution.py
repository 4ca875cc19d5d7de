"""`clgraph.run`: from an algorithm's name and its data to a result."""

import time
import warnings
from functools import partial
from typing import Any

from clgraph.engine.cluster_model import ClusterRun
from clgraph.engine.fallback import BuiltInBuildError, other_plans
from clgraph.engine.options import declared
from clgraph.engine.planning import Plan, accepted, plan, take_keywords
from clgraph.engine.registry import registry
from clgraph.engine.result import Result
from clgraph.engine.verification import call_verifier
from clgraph.errors import (
    ClgraphError,
    ClgraphWarning,
    DeviceCapacityError,
    DeviceError,
    InputError,
    VerificationError,
)
from clgraph.runtime.clock import PHASES
from clgraph.runtime.compiler import BuildError
from clgraph.runtime.device import Device, Shape
from clgraph.runtime.job import started
from clgraph.runtime.queue import (
    DeviceBusyError,
    DeviceExhaustedError,
    DeviceFailedError,
    open_queues,
)
from clgraph.wording import errors_for_the_caller, warn, with_flags

_AVOIDABLE = (DeviceCapacityError, DeviceBusyError, DeviceFailedError, BuiltInBuildError)


def run(
    name: str,
    data: Any,
    device: str | int | Device | None = "auto",
    variant: str = "auto",
    verify: bool = False,
    tuned_for: Shape | None = None,
    *,
    compute_units: int | None = None,
    cluster: Any = None,
    **options: Any,
) -> Any:
    """Run an algorithm, and return its Result.

    `device` is "auto", "gpu", "cpu", "host", a number from `clgraph devices` or part of a name.
    `tuned_for` forces the "cpu" or "gpu" kernel shape on any device. `options` are the algorithm's
    own, and the variant's tunables. With `verify`, a wrong result raises VerificationError.
    `cluster` is a Dask Client, a scheduler's address or "local".

    For a graph, `weight` names the column or attribute that is the weight, or is None for no
    weights, and `directed` overrules the graph's own direction.
    """
    settings = {
        "variant": variant,
        "tuned_for": tuned_for,
        "compute_units": compute_units,
    } | options
    with errors_for_the_caller():
        if cluster is not None:
            settings |= {"device": device, "verify": verify}
            return run_on_cluster(name, data, cluster, settings)
        data = accepted(
            registry().algorithm(name).input, data, take_keywords(name, settings), verify
        )
        return _run_here(name, data, verify, settings | {"device": device})


def _run_here(name: str, data: Any, verify: bool, settings: dict[str, Any]) -> Result:
    planned = None
    try:
        planned = plan(name, data, settings)
        return _execute_with_room(planned, verify)
    except _AVOIDABLE as error:
        refusal = error.with_traceback(None)  # Its frames would hold the failed run's memory.
    faults = [_first_line(refusal)]
    for make_plan in other_plans(name, data, settings, planned, refusal):
        try:
            if (other := make_plan()) is None:
                continue
            result = execute(other, verify)
        except (DeviceError, InputError) as error:  # A variant may decline, and the host has none.
            faults.append(_first_line(error))
            continue
        if planned is None or other.device != planned.device:
            outcome = f"it ran on {other.device or 'the host'}"
        elif isinstance(refusal, DeviceCapacityError):
            return result  # Its reason says that the first variant had no room.
        else:
            outcome, faults = f"the variant {other.variant} ran instead", faults[:1]
        for fault in dict.fromkeys(faults):
            warnings.warn(f"{fault}; so {outcome}", ClgraphWarning, stacklevel=3)
        return result
    raise refusal


def _first_line(error: ClgraphError) -> str:
    return str(error).splitlines()[0].rstrip(":")


def _execute_with_room(planned: Plan, verify: bool) -> Result:
    """If a driver runs out of memory, the layouts on that device are dropped. So where there were
    some, the run gets a second try."""
    were_kept = any(own == planned.device and q.layouts.ledger.held for own, q in open_queues())
    try:
        return execute(planned, verify)
    except DeviceExhaustedError:
        if not were_kept:
            raise
    return execute(planned, verify)


def run_on_cluster(
    name: str, data: Any, cluster: Any, settings: dict[str, Any], brief: bool = False
) -> Result:
    registry().algorithm(name)
    methods = registry().cluster_methods
    if name not in methods:
        raise InputError(
            f"{name} does not run on a cluster; these do: {', '.join(methods) or 'none'}"
        )
    backend = registry().cluster_backend
    backend.require(methods[name].requires)
    device = settings["device"]
    if isinstance(cluster, str) and cluster == "local":  # Each worker is started on its own.
        settings = settings | {"device": "auto"}
    elif isinstance(device, Device):  # Only its name means anything on another machine.
        settings = settings | {"device": str(device)}
    kind, settings = registry().algorithm(name).input, dict(settings)
    data = accepted(kind, data, take_keywords(name, settings), bool(settings.get("verify")))
    connect = partial(backend.connect, cluster, device)
    return methods[name].run(ClusterRun(data=data, settings=settings, connect=connect, brief=brief))


def execute(planned: Plan, verify: bool) -> Result:
    name, data, settings = planned.algorithm, planned.data, planned.options
    algorithm = registry().algorithm(name)
    if planned.device is None:
        start = time.perf_counter()
        result: Result = algorithm.reference(data, settings)
        result.timings = dict.fromkeys(PHASES, 0.0) | {"compute": time.perf_counter() - start}
        result.device = "host"
    else:
        result = _run_variant(planned, planned.device)
    result.timings["prepare"] += planned.seconds
    result.algorithm, result.variant, result.reason = name, planned.variant, planned.reason
    result._device_reason = planned.device_reason
    result.tuning, result.tuning_source = planned.tuning, planned.tuning_source
    result.seconds, result._notes = sum(result.timings.values()), algorithm.input.notes(data)

    with result.pending:
        algorithm.finish(data, settings, result)
        try:
            if verify:
                call_verifier(algorithm.verify, data, settings, result)
        except VerificationError as error:
            where = f"{name} by {result.variant} on {result.device}"
            raise VerificationError(f"{where} gave a wrong result: {error}") from None
    result.verified = bool(verify)
    if result.shortfall:
        warn(with_flags(result.shortfall, declared(algorithm.options)), stacklevel=4)
    return result


def _run_variant(planned: Plan, device: Device) -> Result:
    variant, tuning = registry().variant(planned.algorithm, planned.variant), planned.tuning
    defines = {key.upper(): value for key, value in tuning.items() if variant.tunables[key].define}
    with started(device, planned.tuned_for, planned.compute_units, tuning, defines) as job:
        try:
            result = variant.run(job, planned.data, planned.options)
        except BuildError as error:
            if not registry().is_built_in(planned.algorithm, planned.variant):
                raise
            raise BuiltInBuildError(str(error).splitlines()[0], error.log) from None
        job._clock.switch("compute")
        counted = job._counters()
    if not isinstance(result, Result):
        raise ClgraphError(f"{variant.name} returned {type(result).__name__}, not a Result")
    result._check_fields()
    result.device, result.tuned_for = str(device), job.shape
    result.timings, result.device_memory = job._clock.timings, job._ledger.peak
    result._counters = counted
    return result
