"""`clgraph plugins new` and `clgraph plugins check`."""

from pathlib import Path
from typing import Annotated

import typer

from clgraph.cli.display import Format, FormatOption, notice, print_table
from clgraph.text import counted, printable


def new(
    name: Annotated[str, typer.Argument(help="Lower-case words joined by hyphens.")],
    variant_of: Annotated[
        str | None, typer.Option(help="Start a variant of this algorithm, not a new algorithm.")
    ] = None,
) -> None:
    """Write a plugin that works as it is, in a new folder."""
    from clgraph.authoring.scaffold import new_plugin

    folder, commands = new_plugin(name, variant_of, Path())
    print(
        f"Wrote {folder}. Next:", "", *(f"    {c}" for c in [f"cd {folder}", *commands]), sep="\n"
    )


def check(
    name: Annotated[
        str | None,
        typer.Argument(help="A plugin, an algorithm or ALGORITHM/VARIANT. Default: all."),
    ] = None,
    device: Annotated[str | None, typer.Option(help="Check on this device only.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="For the random inputs.")] = 1,
    timeout: Annotated[float, typer.Option(min=1, help="Seconds for one case.")] = 120,
    format: FormatOption = Format.table,
) -> None:
    """Run variants on edge cases and random inputs, on every device and under Oclgrind."""
    from clgraph.authoring import conformance
    from clgraph.engine.registry import registry

    conformance.variants_of(name)
    where = conformance.settings(device)
    if device is None and all(setting.device for setting in where):
        notice("Oclgrind is not installed, so races and stray accesses may go unseen")
    broken = [plugin for plugin in registry().plugins if plugin.problems and name is None]
    for plugin in broken:
        notice(f"the plugin {plugin.name} did not load: {'; '.join(plugin.problems)}")
    findings = []
    for found in conformance.check(name, where, seed, timeout):
        findings.append(found)
        if format == Format.table:
            if len(findings) == 1 or findings[-2].setting != found.setting:
                print(printable(f"On {found.setting}:"))
            cases = counted(found.passed, "case")
            cases += f", {found.declined} declined" if found.declined else ""
            cases += f" ({found.note})" if found.note else ""
            verdict, detail = ("FAILED", found.fault) if found.fault else ("ok", cases)
            detail = "\n          ".join(map(printable, detail.splitlines()))
            print(
                f"  {verdict:<7} {found.variant}, {found.shape.upper()} shape: {detail}", flush=True
            )
    faults = sum(bool(found.fault) for found in findings)
    if format == Format.table:
        print(f"{len(findings) - faults:,} passed, {faults:,} failed")
    else:
        header = ["variant", "setting", "shape", "passed", "declined", "fault", "note"]
        rows = ([f.variant, str(f.setting), *(getattr(f, n) for n in header[2:])] for f in findings)
        print_table(header, rows, format)
    raise typer.Exit(int(bool(faults or broken)))
