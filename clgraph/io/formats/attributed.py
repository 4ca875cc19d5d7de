"""What the formats whose edges have named attributes share: choosing the weight among them."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from clgraph.arrays import Array
from clgraph.errors import InputError
from clgraph.graph.convert import Edges, real_numbers
from clgraph.graph.labels import Labels
from clgraph.graph.roles import weight_name
from clgraph.io.format import Parsed, by_each_edge
from clgraph.text import is_number, listed, unknown

# The order in which the commonest names count as the weight.
_WEIGHTS = ("weight", "value", "cost", "distance", "length")
_BOOKKEEPING = {"id", "label", "key", "source", "target", "directed", "networkx_key", "edge label"}


@dataclass
class AttributedEdges:
    """Edges between the ids of a file's nodes, gathered one by one."""

    ends: list[tuple[Hashable, Hashable]] = field(default_factory=list)
    attributes: list[Mapping[str, Any]] = field(default_factory=list)
    two_way: list[bool] = field(default_factory=list)

    def add(self, source: Any, target: Any, attributes: Mapping[str, Any], two_way: bool) -> None:
        self.ends.append((source, target))
        self.attributes.append(attributes)
        self.two_way.append(two_way)

    def parsed(
        self, ids: Sequence[Hashable], labels: Labels, undirected: bool, chosen: str | None
    ) -> Parsed:
        """Finish the edges. `labels` name the `ids`, `undirected` is the file's default, and
        `chosen` is the user's `--columns`."""
        position = {node: index for index, node in enumerate(ids)}
        if len(position) < len(ids):
            repeated = next(node for index, node in enumerate(ids) if position[node] != index)
            raise InputError(f"the node id {repeated!r} is repeated")
        try:
            ends = np.array([(position[u], position[v]) for u, v in self.ends], np.int32)
        except KeyError as error:
            raise InputError(f"an edge ends at {error.args[0]!r}, which is no node") from None
        sources, targets = ends.reshape(-1, 2).T
        key, notes = self._weight_key(chosen)
        weights = None if key is None else self._weights(key, notes)
        used = "no weight" if key is None else f"weight {key!r}"
        edges = Edges(
            labels, sources, targets, weights, tuple(notes), columns=f"source, target, {used}"
        )
        if all(own == undirected for own in self.two_way):
            return Parsed(edges, undirected)
        return by_each_edge(replace(edges, two_way=np.array(self.two_way)), "the file")

    def _weight_key(self, chosen: str | None) -> tuple[str | None, list[str]]:
        examples = {key: value for own in self.attributes for key, value in own.items()}
        if chosen is not None:
            parts = [part.strip() for part in chosen.split(",")]
            if [part.lower() for part in parts[:2]] != ["source", "target"] or len(parts) > 3:
                raise InputError("for this format, --columns takes source,target[,ATTRIBUTE]")
            for name in [name for name in parts[2:] if name not in examples]:
                raise InputError(f"--columns: {unknown('attribute', name, map(str, examples))}")
            return (parts[2] if parts[2:] else None), []
        names = [key for key in examples if str(key).lower() not in _BOOKKEEPING]
        lowered = {str(key).lower(): key for key in reversed(names)}
        key = next((lowered[name] for name in _WEIGHTS if name in lowered), None)
        numeric = [is_number(str(examples[name])) for name in names]
        if key is None and (best := weight_name([*map(str, names)], numeric)) is not None:
            key = names[best]
        if key is None:
            note = f"attributes not used: {listed(names)} (else: --columns source,target,NAME)"
            return None, [note] * bool(names)
        return key, [f"the attribute {key!r} was read as the weight"] * (key.lower() != "weight")

    def _weights(self, key: str, notes: list[str]) -> Array:
        if any(key not in own for own in self.attributes):
            notes.append(f"edges with no {key} weigh 1")
        try:
            values = np.fromiter((own.get(key, 1) for own in self.attributes), object)
            return real_numbers(values, key)
        except InputError as error:
            advice = "for no weights: --columns source,target"
            raise InputError(f"an edge's {key} is not a number: {error} ({advice})") from None
