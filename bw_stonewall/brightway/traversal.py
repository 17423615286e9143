"""Running bw_temporalis on a foreground.

Temporalis drops whatever scores zero and trips on signs. So the matrices that it walks hold only
ones, and the signed amounts travel in the temporal distributions, in double precision.
"""

from collections.abc import Iterable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple
from warnings import catch_warnings, simplefilter

import bw_processing as bwp
import numpy as np
from bw_temporalis import TDAware, TemporalDistribution, TemporalisLCA

from bw_stonewall.arrays import Array
from bw_stonewall.brightway.background import Calculation
from bw_stonewall.brightway.projects import quiet
from bw_stonewall.brightway.timing import AT_ONCE, Dates, Seconds, whole_years
from bw_stonewall.errors import ProjectError

MAX_PATHS = 100_000
_MAX_POINTS = 20_000_000
_START = np.datetime64("2000-01-01T00:00:00")  # only a label: offsets are all that is kept


class _Flow(NamedTuple):
    """What a node emits, as Temporalis sees it. `factors` scale it to each output, by index."""

    node: int
    dates: Dates
    factors: dict[int, float]


class _Edge(TDAware):  # type: ignore[misc]
    """All the edges between two nodes as one, since Temporalis refuses a second."""

    def __init__(self, parts: Sequence[Dates]) -> None:
        self.parts = parts

    def __mul__(self, factor: float) -> "_Edge":
        return self if factor == 1 else _Edge([part.times(factor) for part in self.parts])

    def __truediv__(self, divisor: float) -> "_Edge":
        return self * (1 / divisor)


class _Exact(TemporalDistribution):  # type: ignore[misc]
    """Never clustered: Temporalis would scramble the dates of over 1,000 points."""

    def _followed_by(self, part: Dates) -> tuple[Seconds, Array]:
        """When an edge supplies this consumer, and how much."""
        seconds, amounts = (self.date - _START).astype(np.int64), self.amount
        if part.evolution and part.evolution.follows_consumer:
            amounts = amounts * part.evolution.at(seconds)
        if part.is_fixed or not (amounts.any() and part.amounts.any()):
            seconds, amounts = part.seconds, part.amounts * amounts.sum()
        elif len(seconds) == 1 or len(part.seconds) == 1:
            seconds, amounts = seconds + part.seconds, amounts * part.amounts
        elif len(seconds) * len(part.seconds) > _MAX_POINTS:
            raise ProjectError("its temporal distributions have too many points. Use whole years")
        else:
            offsets = TemporalDistribution(part.seconds.astype("timedelta64[s]"), part.amounts)
            product = TemporalDistribution(self.date, amounts) * offsets
            seconds, amounts = (product.date - _START).astype(np.int64), product.amount
        if part.evolution and not part.evolution.follows_consumer:
            amounts = amounts * part.evolution.at(seconds)
        return seconds, amounts

    def __mul__(self, other: _Edge | float) -> "_Exact":
        if not isinstance(other, _Edge):
            return _Exact(self.date, self.amount * other)
        (seconds, amounts), *others = map(self._followed_by, other.parts)
        for more_seconds, more_amounts in others:
            seconds, index = np.unique(np.concatenate([seconds, more_seconds]), return_inverse=True)
            amounts = np.bincount(index, np.concatenate([amounts, more_amounts])).astype(float)
        return _Exact(_START + seconds.astype("timedelta64[s]"), amounts)

    def nonzero(self) -> "_Exact":
        """Temporalis would fail on a distribution that is zero throughout."""
        return self

    def simplify(self, *_: Any, **__: Any) -> "_Exact":
        return self


class _NoneStatic(set[int]):
    """Temporalis adds every flagged database of the project, and fails on those it cannot see."""

    def update(self, *_: Iterable[int]) -> None:
        pass


class _Traversal(TemporalisLCA):  # type: ignore[misc]
    def __init__(self, lca: Any, edges: dict[tuple[int, int], list[Dates]]) -> None:
        self._timed = edges
        super().__init__(
            lca,
            starting_datetime=str(_START),
            cutoff=1e-12,
            biosphere_cutoff=1e-30,
            max_calc=2 * MAX_PATHS,
            static_activity_indices=_NoneStatic(),
        )
        self.t0 = _Exact(np.array([_START]), np.ones(1))

    def _exchange(self, kind: str, ends: tuple[int, int]) -> Any:
        distribution = _Edge(self._timed[ends])
        return SimpleNamespace(data={"type": kind, "temporal_distribution": distribution})

    def get_biosphere_exchanges(self, flow_id: int, activity_id: int) -> list[Any]:
        return [self._exchange("biosphere", (flow_id, activity_id))]

    def get_technosphere_exchange(self, input_id: int, output_id: int) -> Any:
        return self._exchange("technosphere", (input_id, output_id))


def _package(size: int, inputs: list[tuple[int, int]], outputs: list[tuple[int, int]]) -> Any:
    package = bwp.create_datapackage()

    def add(matrix: str, ends: list[tuple[int, int]], **more: Any) -> None:
        indices = np.array(ends, dtype=bwp.INDICES_DTYPE)
        package.add_persistent_vector(
            matrix=matrix, indices_array=indices, data_array=np.ones(len(ends)), **more
        )

    size = max(size, 2)  # the traversal fails on a matrix of one entry
    flips = np.arange(size + len(inputs)) >= size
    add("technosphere_matrix", [(node, node) for node in range(size)] + inputs, flip_array=flips)
    add("biosphere_matrix", outputs)
    add("characterization_matrix", [(flow, 0) for flow, _ in outputs], global_index=0)
    return package


def _folded(
    size: int, inputs: dict[tuple[int, int], list[Dates]], outputs: Sequence[tuple[int, Dates]]
) -> tuple[int, dict[tuple[int, int], list[Dates]], list[tuple[int, Dates]]]:
    """The same graph, with each node that only one undated edge leads to made part of its consumer.

    Temporalis keeps a whole supply vector for each node, so its memory grows with their square.
    Nodes are numbered in the order of their first visit, so such a consumer comes first.
    """
    consumers: dict[int, list[int]] = {}
    for producer, consumer in inputs:
        consumers.setdefault(producer, []).append(consumer)
    # Each node's number in the new graph, and how much of it one unit of that new node uses.
    homes, kept = [(0, 1.0)], {0}
    for node in range(1, size):
        consumer, *others = consumers[node]
        if others or not all(part.is_at_once for part in inputs[node, consumer]):
            homes.append((len(kept), 1.0))
            kept.add(node)
        else:
            home, factor = homes[consumer]
            amount = sum(part.amounts.sum() for part in inputs[node, consumer])
            homes.append((home, factor * amount))
    edges: dict[tuple[int, int], list[Dates]] = {}
    for (producer, consumer), parts in inputs.items():
        if producer in kept:
            home, factor = homes[consumer]
            edges.setdefault((homes[producer][0], home), []).extend(x.times(factor) for x in parts)
    moved = [(homes[node][0], dates.times(homes[node][1])) for node, dates in outputs]
    return len(kept), edges, moved


def _shared_flows(outputs: Sequence[tuple[int, Dates]]) -> list[_Flow]:
    """The flows for Temporalis to date. A node's undated outputs share one, as it pays for each."""
    flows: list[_Flow] = []
    undated: dict[int, _Flow] = {}
    for index, (node, dates) in enumerate(outputs):
        if dates.is_at_once:
            shared = undated.setdefault(node, _Flow(node, AT_ONCE, {}))
            shared.factors[index] = float(dates.amounts.sum())
        else:
            flows.append(_Flow(node, dates, {index: 1.0}))
    return [*flows, *undated.values()]


def timeline(
    size: int, inputs: dict[tuple[int, int], list[Dates]], outputs: Sequence[tuple[int, Dates]]
) -> Iterator[tuple[int, Seconds, Array]]:
    """Each output's whole years and amounts, for one unit of node 0, once for each path to it.

    `inputs` are by (producer, consumer), and each of `outputs` belongs to a node.
    """
    if not outputs:
        return
    size, inputs, outputs = _folded(size, inputs, outputs)
    flows, first_flow = _shared_flows(outputs), size + 1
    markers = {(first_flow + index, flow.node): [flow.dates] for index, flow in enumerate(flows)}
    with quiet(), catch_warnings():
        simplefilter("ignore")
        lca = Calculation({0: 1}, data_objs=[_package(size, list(inputs), list(markers))])
        lca.lci()
        lca.lcia()
        found = _Traversal(lca, inputs | markers).build_timeline().data
    for item in found:
        seconds = (item.distribution.date - _START).astype(np.int64)
        amounts = item.distribution.amount
        years, amounts = whole_years(seconds[amounts != 0]), amounts[amounts != 0]
        for index, factor in flows[item.flow - first_flow].factors.items():
            if len(amounts) and factor:
                yield index, years, amounts * factor
