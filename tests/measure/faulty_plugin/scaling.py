"""An algorithm that the core has never heard of, with a variant for each way to go wrong."""

import os
import signal
import time
from dataclasses import dataclass

import numpy as np

from clgraph import InputError, VerificationError
from clgraph.plugin import (
    Algorithm,
    Input,
    Rate,
    Result,
    Tunable,
    Variant,
    hookimpl,
    option,
    parse_settings,
)

RUNS = []


@dataclass(frozen=True)
class Options:
    factor: int = option(2, "What to multiply by.")


@dataclass(eq=False)
class Scaled(Result):
    values: np.ndarray


def right(data, options):
    return Scaled(data * options.factor)


def verify(data, options, result):
    if not np.array_equal(result.values, data * options.factor):
        raise VerificationError(f"not what {__file__} expects")


def wrong_later(job, data, options):
    RUNS.append(None)
    return Scaled(data * options.factor + (len(RUNS) > 2))


def refusing(job, data, options):
    raise InputError("it takes only odd lengths")


def sleepy(job, data, options):
    """The shortest nap is the fastest, and wrong."""
    time.sleep({1: 0, 2: 0.001}.get(job.tuning["nap"], 0.05))
    return Scaled(data * options.factor + (job.tuning["nap"] == 1))


VARIANTS = {
    "good": lambda job, data, options: right(data, options),
    "wrong-later": wrong_later,
    "crashing": lambda *_: os.kill(os.getpid(), getattr(signal, "SIGKILL", 9)),
    "hanging": lambda *_: time.sleep(600),
    "greedy": lambda job, *_: job.empty(2**50, np.uint8),
    "refusing": refusing,
}


@hookimpl
def clgraph_algorithms():
    yield Algorithm(
        name="scale",
        summary="Multiplies.",
        input=Input(
            name="values",
            help="count:n=5",
            accept=np.asarray,
            load=lambda text, _: np.arange(parse_settings(text, {"n": int})["n"]),
            describe=lambda data: f"{len(data)} values",
        ),
        options=Options,
        reference=right,
        verify=verify,
        sample="count:n=4",
        auto="good",
        rate=Rate("values", lambda data, *_: len(data)),
    )


@hookimpl
def clgraph_variants():
    for name, run in VARIANTS.items():
        yield Variant(algorithm="scale", name=name, summary="", run=run)
    naps = {"nap": Tunable(4, "", tries=(1, 2), define=False)}
    yield Variant(algorithm="scale", name="sleepy", summary="", run=sleepy, tunables=naps)
