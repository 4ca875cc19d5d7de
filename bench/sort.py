"""The sort beside NumPy's, host array in and out: `python -m bench.sort`."""

from functools import partial
from typing import Any

import numpy as np
import typer

import clgraph
from bench import memory
from bench.report import Targets, working_devices
from clgraph.arrays import Array
from clgraph.measure.harness import Contender, interleave
from clgraph_merge_sort.keys import PATTERNS, generate


def _ours(name: str, keys: Array, device: clgraph.Device, order: bool = False) -> Contender:
    expected = np.sort(keys)

    def check(repeat: int, result: Any) -> None:
        assert np.array_equal(result.keys, expected)
        assert repeat or not order or np.array_equal(keys[result.order], expected)

    return Contender(name, lambda _: clgraph.run("sort", keys, device, order=order), check)


def _numpy(function: Any, keys: Array) -> list[Contender]:
    return [
        Contender("default", lambda _: function(keys), few=3 if function is np.argsort else None),
        Contender(
            "stable", lambda _: function(keys, kind="stable"), few=3 if len(keys) < 2**24 else 1
        ),
    ]


def main(powers: list[int] | None = None, repeats: int = 7) -> None:
    devices, targets = working_devices(), Targets("sort")
    for power in powers or (22, 25):
        keys = generate(f"random:n=2^{power}")
        for function, order, floors in (
            (np.sort, False, {"default": 1.5, "stable": 15}),
            (np.argsort, True, {"default": 1.5, "stable": 6}),
        ):
            work = f"2^{power}, np.{function.__name__}"
            contenders = [_ours(device.platform, keys, device, order) for device in devices]
            records = interleave([*contenders, *_numpy(function, keys)], range(repeats))
            targets.show(work, records, devices[0].platform)
            for device in devices:
                targets.speed_up(work, records, device.platform, **floors)
            grown = memory.growth(partial(clgraph.run, "sort", keys, devices[0], order=order))
            held = grown / (keys.nbytes + 8 * len(keys) * order)
            targets.at_most(f"{work}: memory / keys and order", held, 3, noted=True)

        inputs = [_ours(name, generate(f"{name}:n=2^{power}"), devices[0]) for name in PATTERNS]
        records = interleave(inputs, range(repeats), warm_ups=0)
        targets.show(f"2^{power} keys by pattern", records, "random")
        worst = max(record.median for record in records.values()) / records["random"].median
        targets.at_most(f"2^{power}: slowest pattern / random", worst, 1.5)
    raise typer.Exit(targets.finish())


if __name__ == "__main__":
    typer.run(main)
