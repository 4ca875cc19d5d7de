"""What the measures with the options `weighted` and `samples` have in common."""

import random
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from clgraph.plugin import Array, VertexResult


@dataclass(eq=False)
class WeighedResult(VertexResult):
    """A value per vertex, whose summary says so if the graph's weights were not used."""

    @property
    def _ignored_weights(self) -> bool:
        return self.graph.weighted and not self.options.weighted

    def answer(self) -> Mapping[str, Any]:
        return {**super().answer(), "weights_ignored": self._ignored_weights}

    def summary(self) -> Mapping[str, str]:
        lines = dict(super().summary())
        del lines["weights_ignored"]
        if self._ignored_weights:
            return {"weights": "ignored; --weighted uses them", **lines}
        return lines


def sampled_sources(count: int, samples: int | None, seed: int) -> Array:
    """Return distinct positions in ascending order: all, or a sample that only `count` and the
    seed decide."""
    if samples is None or samples >= count:
        return np.arange(count, dtype=np.int32)
    return np.sort(random.Random(seed).sample(range(count), samples)).astype(np.int32)


def others_per_search(count: int, sources: Array) -> Array:
    """For each vertex, how many other vertices each search from `sources` stands for.

    A vertex's own search tells nothing about it, so its sample is of the other vertices.
    """
    searches = np.full(count, len(sources))
    searches[sources] -= 1
    factors: Array = (count - 1) / np.maximum(searches, 1)
    return factors
