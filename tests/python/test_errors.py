"""What goes wrong is said clearly, and in Python's terms."""

import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import catvm


def test_an_error_has_its_place():
    Path("bad.cat").write_text("proc main() {\n    halt nothing;\n    halt other;\n}\n")
    with pytest.raises(catvm.Error) as caught:
        catvm.load("bad.cat")
    error = caught.value
    assert (error.file, error.line, error.column) == ("bad.cat", 2, 10)
    assert "'nothing'" in error.message and "bad.cat" not in error.message
    assert [each.line for each in error.diagnostics] == [2, 3]
    assert "halt nothing;" in str(error)


def test_an_error_may_have_no_place():
    with pytest.raises(catvm.Error, match="^cannot read 'none.cat'") as caught:
        catvm.load("none.cat")
    assert (caught.value.file, caught.value.line) == (None, None)


@pytest.mark.parametrize(
    "options, text",
    [
        (dict(data={"to": [1, -1]}), "'to' has -1 at [1], which is negative"),
        (dict(graph=[(0, 4)]), "to[0] is 4, which does not fit in 2 unsigned bits"),
        (dict(graph=[(0, 1)], tape_data={"y": 0.5}), "'y' is 0.5, which is not a whole number"),
    ],
)
def test_an_error_in_a_value_names_no_file(options, text):
    program = catvm.compile("param V, E; input from[E] : 2, to[E] : 2; inout y : 1; proc main() {}")
    with pytest.raises(catvm.Error) as caught:
        program.run(**options)
    assert (str(caught.value), caught.value.file, caught.value.line) == (text, None, None)


def test_an_error_in_a_file_of_data_names_it(product):
    Path("data").write_text('{\n"A": 0.5}')
    product.run(data={"A": 1})
    with pytest.raises(catvm.Error, match="^data:2:"):
        product.run(data="data")


EDGE = [(0, 1)]


@pytest.mark.parametrize(
    "operation, options, words",
    [
        ("run", {}, 'give it one with params={"V": ...}, data= or graph='),
        ("run", dict(graph=EDGE, max_steps=-1), "max_steps= takes a whole number from 0 up"),
        ("run", dict(graph=EDGE, params={"T": 2**70}), 'params["T"] is given'),
        ("run", dict(graph=EDGE, params={"C": 8}), "is set with cat="),
        ("run", dict(graph=EDGE, params={"T=1,S": 8}), "no parameter 'T=1,S'"),
        ("run", dict(graph=EDGE, clean=2**25), "clean=33554432 is past the limit"),
        ("run", dict(graph=EDGE, engine="fast"), "engine= is auto, reference"),
        ("run", dict(graph=EDGE, engine="auto\0"), "engine= cannot hold a zero byte"),
        ("run", dict(graph=EDGE, tape="nowhere"), "tape= takes random, zeros"),
        ("run", dict(graph=EDGE, tape="ones", tape_ones=[1]), "give tape= or tape_ones=, not"),
        ("run", dict(graph=EDGE, tape=[0, 2]), "tape= takes only 0s and 1s, not 2"),
        ("run", dict(graph=EDGE, coins="01 1"), "coins= takes only 0s and 1s, not ' '"),
        ("run", dict(graph=EDGE, renumber=True), "renumber= is for a graph in a file"),
        ("run", dict(directed=True), "directed=True needs graph="),
        ("run", dict(graph=[(0, 1, 2)]), "is a pair of vertices"),
        ("run", dict(graph=nx.path_graph(3).edges), "a networkx graph itself, not its edges"),
        ("run", dict(graph=np.eye(2, dtype=int)), "no square array"),
        ("run", dict(graph=nx.path_graph([5, 6]), params={"T": 1}), "has no vertex 1, which T"),
        ("run", dict(data={"V": 2, "from": [0.5], "to": [1]}), "0.5"),
        ("run", dict(data={"V": float("nan")}), "data= holds a NaN"),
        ("check", dict(graph=EDGE, prove=True, samples=3), "exhaustive=True, prove=True and samp"),
        ("check", dict(graph=EDGE, max_mean_errors="some"), "max_mean_errors= takes"),
        ("wrap", dict(construction="chessboard", graph=EDGE), "with blocks=B"),
        ("wrap", dict(construction="bch", code="rs", lean=True), 'lean=True goes with code="bch"'),
        ("save", dict(path="reach.cat"), "end the name in .cbc or .cas"),
    ],
)
def test_a_message_speaks_of_keywords(reach, operation, options, words):
    with pytest.raises(catvm.Error, match=re.escape(words)) as caught:
        getattr(reach, operation)(**options)
    assert not re.search(r"--[a-z]| -D|catvm:", str(caught.value))
    assert reach.run(graph=EDGE).result == 1


def test_so_do_faults_and_doubts(product):
    audit = catvm.gallery("lossy_guess").run()
    assert "give it with witness=, or try them all with check()" in audit.message
    assert audit.message in str(audit)
    assert "(max_steps=)" in str(product.check(params={"W": 3}, max_steps=2))


def test_so_does_a_checks_advice(reach):
    report = reach.check(graph=EDGE, prove=True, proof_work=1)
    assert "try a proof_work= above 1" in " ".join(str(report).split())
    assert "--" not in str(report) and "--proof-work" in report.json["scope"]["proof_obstacle"]
    report = catvm.compile("input x : 1; proc main() { halt x; }").check()
    assert "graph=" in str(report) and "--" not in str(report)


def test_the_users_own_text_is_left_alone():
    with pytest.raises(catvm.Error) as caught:
        catvm.compile('require 0, "-D --cat %s"; proc main() {}', "--data.cat").run()
    assert "-D --cat %s" in caught.value.message
    assert str(caught.value).startswith("--data.cat:1:")
    assert "try --cat" in str(catvm.compile('proc main() { fail "try --cat"; }').check())


@pytest.mark.parametrize(
    "options, words",
    [
        (dict(max_step=5), "unexpected keyword argument 'max_step'"),
        (dict(prove=True), "unexpected keyword argument 'prove'"),
        (dict(clean=6.5), "clean= takes a whole number, not float"),
        (dict(seed=True), "seed= takes a whole number, not bool"),
        (dict(seed=False), "seed= takes a whole number, not bool"),
        (dict(no_claims="no"), "no_claims= takes True or False, not str"),
        (dict(no_claims=np.ones(2)), "no_claims= takes True or False, not ndarray"),
        (dict(data={"A": np.ones(1, np.clongdouble)}), 'data["A"] takes a number, or a list'),
        (dict(params=[("A", 1)]), "params= takes a dict, not list"),
        (dict(params={"A": None}), 'params["A"] takes a whole number, not NoneType'),
        (dict(data=[1]), "data= takes a dict or a path, not list"),
        (dict(data={"x": [{1}]}), 'data["x"] takes a number, or a list or array of numbers, not'),
        (dict(graph=5), "graph= takes a networkx graph"),
        (dict(tape=5), "tape= takes bytes, or a string"),
        (dict(input_file=3), "input_file= takes a path, not int"),
        (dict(progress="yes"), "progress= takes True, False or a function"),
    ],
)
def test_a_wrong_type_or_keyword_is_a_type_error(product, options, words):
    with pytest.raises(TypeError, match=re.escape(words)):
        product.run(**options)
    with pytest.raises(TypeError, match=re.escape(words)):
        product.sweep([{}], **options)


def test_a_warning_points_at_the_callers_line(product):
    with pytest.warns(catvm.Warning, match="spare") as caught:
        assert product.run(data={"A": 2, "spare": 1}).result == 14
    assert [each.filename for each in caught] == [__file__]


def test_the_gallery_lists_what_it_has():
    with pytest.raises(catvm.Error, match="no program '../reach'; it has .*tree_eval"):
        catvm.gallery("../reach")
