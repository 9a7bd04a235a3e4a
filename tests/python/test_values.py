"""Python's values reach the program as they were meant."""

import itertools
import pickle
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import catvm

ARCS = """param V, E, S = 0, T = V - 1; input from[E] : 8, to[E] : 8;
proc main() { for e in 0 .. E { out from[e]; out to[e]; } }"""


def arcs_of(graph, **options):
    audit = catvm.compile(ARCS).run(graph=graph, **options)
    return sorted(zip(audit.output[::2], audit.output[1::2])), audit.params


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "label", [int, np.int64, lambda k: k + 1, lambda k: 7 * k - 9, "#v {}".format, lambda k: (k, 0)]
)
def test_reachability_is_that_of_networkx(reach, kind, label):
    chance = random.Random(3)
    nodes = [label(k) for k in chance.sample(range(5), 5)]
    graph = kind()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((chance.choice(nodes), chance.choice(nodes)) for _ in range(3))
    answers = set()
    for start, end in itertools.product(nodes, nodes):
        audit = reach.run(graph=graph, params={"S": start, "T": end})
        assert audit.result == nx.has_path(graph, start, end)
        answers.add(audit.result)
    assert answers == {0, 1}


def test_an_undirected_edge_is_two_arcs_and_a_lone_vertex_counts():
    graph = nx.MultiGraph([(1, 0), (0, 1), (2, 2)])
    graph.add_node(3)
    arcs, params = arcs_of(graph)
    assert (arcs, params["V"]) == ([(0, 1), (0, 1), (1, 0), (1, 0), (2, 2), (2, 2)], 4)
    assert arcs_of(nx.empty_graph(2)) == ([], {"V": 2, "E": 0, "S": 0, "T": 1})


def test_a_list_or_array_of_pairs_is_a_directed_graph():
    assert arcs_of([(3, 1)])[0] == [(3, 1)]
    assert arcs_of([(3, 1)], undirected=True)[0] == [(1, 3), (3, 1)]
    assert arcs_of(np.array([[0, 1], [1, 2], [4, 0]]))[0] == [(0, 1), (1, 2), (4, 0)]
    arcs, params = arcs_of(iter([("b", "a"), ("a", "c")]), params={"S": "c", "T": 1})
    assert (arcs, params["S"], params["T"]) == ([(0, 1), (1, 2)], 2, 1)


def test_floats_and_tables_keep_their_numbers():
    Path("edges.txt").write_text("2 0\n0 1\n5 1\n")
    for edges in (np.loadtxt("edges.txt"), pd.read_csv("edges.txt", sep=" ", names=["u", "v"])):
        assert arcs_of(edges) == arcs_of("edges.txt")


def test_a_number_names_the_vertex_that_networkx_read_as_text():
    graph = nx.parse_edgelist(["2 0", "0 7"])
    assert [arcs_of(graph, params={"T": end})[1]["T"] for end in (2, 0, 7, "7")] == [0, 1, 2, 2]
    with pytest.raises(catvm.Error, match="no vertex 1"):
        arcs_of(graph, params={"T": 1})


def test_data_names_vertices_as_params_does():
    params = arcs_of(nx.path_graph([1, 2, 3]), data={"S": 2, "T": 1})[1]
    assert (params["S"], params["T"]) == (1, 0)


def test_a_parameter_may_be_a_number_of_numpy(product):
    assert product.run(params={"A": np.True_, "B": np.uint8(200)}).result == 200


def test_bytes_that_look_like_digits_are_noticed(product):
    with pytest.warns(catvm.Warning, match="each of these bytes as 8 bits"):
        assert product.run(tape=b"0110").tape.bit_count == 32


def test_the_vertices_of_a_file_go_by_name():
    Path("ways.txt").write_text("north south\nsouth east\n")
    assert arcs_of("ways.txt", renumber=True, params={"S": "east"})[1]["S"] == 2


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 2], (3, np.uint8(4))],
        np.array([[1, 3], [2, 4]], dtype=">u2").T,
        np.array([[1.0, 2.0], [3.0, 4.0]]),
        [np.array([1, 2]), range(3, 5)],
        [b"\1\2", pd.Series([3, 4])],
    ],
)
def test_data_takes_lists_and_arrays(rows):
    program = catvm.compile(
        """param R, K; input a[R][K] : 3;
        proc main() { for r in 0 .. R { for k in 0 .. K { out a[r][k]; } } }"""
    )
    assert program.run(data={"a": rows}).output == [1, 2, 3, 4]


def test_integers_keep_every_bit():
    program = catvm.compile(
        """input w[2] : 64, big : 20000; const M = 255;
        proc main() { out w[0]; out w[1]; out big >> 19992 & M; }"""
    )
    words = np.array([2**64 - 1, 2**53 + 1], dtype=np.uint64)
    assert program.run(data={"w": words, "big": 171 << 19992}).output == [*words.tolist(), 171]


@pytest.mark.parametrize(
    "tape", ["10100000", [1, 0, 1, 0, 0, 0, 0, 0], b"\5", np.arange(8) % 2 + np.arange(8) // 3 == 0]
)
def test_a_tape_has_bit_0_first(tape):
    audit = catvm.compile("cat t : 8; varies; proc main() { halt t; }").run(tape=tape)
    assert (audit.result, audit.tape, str(audit.tape)) == (5, b"\5", "10100000")


def test_a_path_is_a_file_whatever_it_is_called():
    Path("zeros").write_bytes(b"\7")
    program = catvm.compile("cat t : 8; varies; proc main() { halt t; }")
    assert [program.run(tape=tape).result for tape in (Path("zeros"), "zeros")] == [7, 0]


def test_one_runs_results_start_the_next():
    program = catvm.compile("inout y : 5; proc main() { y += 3; }")
    first = program.run(tape_data={"y": 4})
    assert first.inout == {"y": 7}
    assert program.run(tape_data=first.inout).inout == {"y": 10}
    second = program.run(tape=first.tape)
    assert (second.inout, second.tape.bit_count) == ({"y": 10}, 5)


def test_includes_are_found_in_the_folders_given():
    Path("lib").mkdir()
    Path("lib/k.cat").write_text("const K = 9;")
    text = 'include "k.cat"; proc main() { halt K; }'
    assert catvm.compile(text, include="lib").run().result == 9
    assert catvm.compile(text, include=[Path("lib")]).run().result == 9
    with pytest.raises(catvm.Error, match="in a folder of include="):
        catvm.compile(text)


def test_a_listing_compiles_to_the_same_program(reach):
    again = catvm.compile(reach.assembly(), "reach.cas")
    assert again.run(graph=[(0, 1)]).steps == reach.run(graph=[(0, 1)]).steps


def test_a_copy_is_of_the_program_as_it_was_opened():
    Path("k.cat").write_text("const K = 1;")
    Path("main.cat").write_text('include "k.cat"; proc main() { halt K; }')
    Path("not.qasm").write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; x q[0];')
    program, circuit = catvm.load("main.cat"), catvm.circuit("not.qasm")
    Path("k.cat").write_text("const K = 2;")
    Path("not.qasm").write_text("OPENQASM 2.0; qreg q[1];")
    assert pickle.loads(pickle.dumps(program)).run().result == 1
    assert pickle.loads(pickle.dumps(circuit)).run().final_wires == {"q": 1}
    assert catvm.circuit("not.qasm").check(against=circuit).verdict == "violated"


def test_a_copy_gives_the_same_reports(reach):
    def reports(program):
        audit, report = program.run(graph=[(0, 1)]), program.check(graph=[(0, 1)], prove=True)
        return audit.json, audit.html(), report.json, program.bound().json

    assert reports(pickle.loads(pickle.dumps(reach))) == reports(reach)


def test_all_that_a_pool_of_processes_sends_can_be_pickled():
    mended = pickle.loads(pickle.dumps(catvm.gallery("lossy_count").wrap("bch")))
    assert mended.costs.json["construction"] == "bch"
    audit = pickle.loads(pickle.dumps(mended.run(cat=21)))
    assert (audit.result, audit.tape.bit_count) == (6, 21)
    with pytest.raises(catvm.Error) as caught:
        catvm.compile("\nproc")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (str(error), error.line) == (str(caught.value), 2)
