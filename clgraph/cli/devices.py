"""`clgraph devices`."""

from dataclasses import fields
from typing import Annotated

import typer

from clgraph.cli.display import Format, FormatOption, notice, print_fields, print_table
from clgraph.text import counted, size_text


def command(
    format: FormatOption = Format.table,
    recheck: Annotated[
        bool, typer.Option("--recheck", help="Test each device again, ignoring the cached result.")
    ] = False,
) -> None:
    """List the OpenCL devices, their limits, and whether each one works."""
    from clgraph.runtime.device import Device
    from clgraph.runtime.drivers.discovery import devices
    from clgraph.runtime.drivers.health import fault
    from clgraph.runtime.drivers.loader import driver_advice
    from clgraph.runtime.drivers.selection import missing_gpu

    health = {device: fault(device, recheck) or "ok" for device in devices()}
    if format != Format.table:
        names = [field.name for field in fields(Device) if field.repr]
        rows = ([*(getattr(d, name) for name in names), verdict] for d, verdict in health.items())
        print_table([*names, "health"], rows, format)
    else:
        for device, verdict in health.items():
            memory = (
                f"{size_text(device.memory)}{' shared with the host' * device.shared_memory}, "
                f"{size_text(device.max_buffer)} per buffer, {size_text(device.local_memory)} local"
            )
            limits = (
                f"{counted(device.compute_units, 'compute unit')}, work-groups of "
                f"{device.max_group}, {'fp64' if device.fp64 else 'no fp64'}"
            )
            details = {
                "vendor": device.vendor,
                "type": device.type,
                "driver": f"{device.platform} {device.driver}",
                "memory": memory,
                "limits": limits,
                "health": verdict,
            }
            print_fields([(f"{device.index:<4}", device.name)])
            print_fields(details.items(), indent=" " * 6)
            print()
        print("host  the NumPy and SciPy reference")
    if remedy := missing_gpu():
        notice(remedy)
    if not any(verdict == "ok" and d.type != "simulator" for d, verdict in health.items()):
        notice(f"there is no working OpenCL device; {driver_advice()}")
