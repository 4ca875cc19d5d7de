"""`clgraph plugins`."""

import typer

from clgraph.cli.display import Format, FormatOption, print_fields, print_table


def command(context: typer.Context, format: FormatOption = Format.table) -> None:
    """List the plugins, what each adds and why any failed; or write or check one."""
    if context.invoked_subcommand:
        return
    from clgraph.engine.registry import registry

    found, rows = registry(), []
    for plugin in found.plugins:
        algorithms = [a for a in plugin.algorithms if found.algorithms.get(a.name) is a]
        variants = [
            v for v in plugin.variants if found.variants.get(v.algorithm, {}).get(v.name) is v
        ]
        formats = [f for f in plugin.formats if found.formats.get(f.name) is f]
        status = "ok"
        if plugin.problems:
            status = "partly loaded" if algorithms or variants or formats else "failed"
        if format == Format.table:
            print_fields([(plugin.name, f"{plugin.distribution} {plugin.version}, {status}")])
            entries = [(a.name, a.summary) for a in algorithms]
            entries += [(f"{v.algorithm}/{v.name}", v.summary) for v in variants]
            entries += [(f"format {f.name}", f.summary) for f in formats]
            entries += [(m.algorithm, "On a Dask cluster.") for m in plugin.cluster_methods]
            entries += [("notice", text) for text in plugin.notices]
            print_fields([*entries, *(("problem", text) for text in plugin.problems)], indent="  ")
            continue
        lists = [
            [algorithm.name for algorithm in algorithms],
            [f"{variant.algorithm}/{variant.name}" for variant in variants],
            [f.name for f in formats],
            plugin.problems,
        ]
        cells = lists if format == Format.json else ["; ".join(items) for items in lists]
        rows.append([plugin.name, plugin.distribution, plugin.version, status, *cells])
    if format != Format.table:
        header = [
            "plugin",
            "distribution",
            "version",
            "status",
            "algorithms",
            "variants",
            "formats",
            "problems",
        ]
        print_table(header, rows, format)
