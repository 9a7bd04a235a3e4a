"""A graph in memory, as the edge list that the library reads."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from ._errors import Error, wrong_type

# By the convention that makes V the number of vertices, these parameters are vertices.
VERTEX_PARAMETERS = ("S", "T")


class Graph:
    """Vertices 0 to V - 1 keep their numbers. Any others are numbered in the order they come."""

    def __init__(self, graph: Any) -> None:
        self._numbers: dict[Hashable, int] | None = None  # of the labels, if it has any
        if hasattr(graph, "is_directed") and hasattr(graph, "nodes"):  # as in networkx
            self._directed = graph.is_directed()
            self._edges = list(graph.edges())
            nodes = list(graph.nodes)
            self._vertex_count = len(nodes)
            if not all(_is_number(node) and node < len(nodes) for node in nodes):
                self._number(nodes)
        else:
            self._directed = True
            self._edges = _pairs(graph)
            ends = [end for edge in self._edges for end in edge]
            if all(_is_number(end) for end in ends):  # as in a file, gaps are lone vertices
                self._vertex_count = int(max(ends, default=-1)) + 1
            else:
                self._number(dict.fromkeys(ends))

    def _number(self, labels: Iterable[Hashable]) -> None:
        self._numbers = {label: number for number, label in enumerate(labels)}
        self._vertex_count = len(self._numbers)

    def edge_list(self) -> bytes:
        number: Any = int if self._numbers is None else self._numbers.__getitem__
        lines = [] if self._directed else ["# Undirected graph"]
        lines += [str(self._vertex_count), str(len(self._edges))]
        lines += [f"{number(tail)} {number(head)}" for tail, head in self._edges]
        return "\n".join(lines).encode()

    def parameter(self, name: str, value: Any) -> Any:
        """The value of a parameter, with a vertex's label replaced by its number."""
        is_integer = isinstance(value, Integral)
        if self._numbers is None or (is_integer and name not in VERTEX_PARAMETERS):
            return value
        if isinstance(value, Hashable) and value in self._numbers:
            return self._numbers[value]
        if is_integer and str(value) in self._numbers:  # networkx reads a file's numbers as text
            return self._numbers[str(value)]
        if is_integer and not any(map(_looks_like_a_number, self._numbers)):
            return value
        raise Error(f"the graph has no vertex {value!r}, which {name} is set to")


def _is_number(label: Any) -> bool:
    """A float may be one too, as that is what numpy.loadtxt gives."""
    if isinstance(label, (int, Integral)):
        return int(label) >= 0
    return isinstance(label, Real) and float(label).is_integer() and float(label) >= 0


def _looks_like_a_number(label: Hashable) -> bool:
    return isinstance(label, Real) or (isinstance(label, str) and label.isdigit())


def _pairs(edges: Any) -> list[tuple[Any, ...]]:
    if type(edges).__name__.endswith("EdgeView"):  # which has lost lone vertices and directions
        raise Error("graph= takes a networkx graph itself, not its edges")
    if not isinstance(edges, Iterable) or isinstance(edges, (bytes, Mapping)):
        raise wrong_type("graph=", "a networkx graph, a list of edges or a path", edges)
    if hasattr(edges, "to_numpy"):  # a pandas table would give the names of its columns
        edges = edges.to_numpy()
    shape: tuple[int, ...] = getattr(edges, "shape", ())
    if len(shape) == 2 and shape[0] == shape[1]:
        raise Error(
            "graph= takes no square array; give an adjacency matrix through "
            "networkx.from_numpy_array, or two edges as a list"
        )
    pairs = []
    for edge in edges.tolist() if hasattr(edges, "tolist") else edges:
        pair = tuple(edge) if isinstance(edge, Iterable) and not isinstance(edge, str) else ()
        if len(pair) != 2:
            raise Error(f"each edge of graph= is a pair of vertices, which {edge!r:.40} is not")
        pairs.append(pair)
    return pairs
