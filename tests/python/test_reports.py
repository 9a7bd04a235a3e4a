"""Each report is the command's, and each keyword is its flag."""

import csv
import shlex
from fractions import Fraction
from pathlib import Path

import pytest

import catvm

ROADS = "programs/gallery/samples/roads.txt"
KEYS = "programs/gallery/samples/keys.json"


def both(command, name, line):
    """The program that a command line names, and what the command prints for it with --json."""
    program, *flags = shlex.split(line)
    path = f"programs/{program}"
    return catvm.load(path), command(*name.split(), path, *flags, "--json")


@pytest.mark.parametrize(
    "line, options",
    [
        ("examples/product.cas -D A=-3 --cat 99 --seed 5", dict(params={"A": -3}, cat=99, seed=5)),
        ("examples/product.cas --clean 3 --engine reference", dict(clean=3, engine="reference")),
        ("examples/product.cas --max-steps 2", dict(max_steps=2)),
        ("examples/forgetful.cas --tape ones --errors 1", dict(tape="ones", errors=1)),
        ("examples/forgetful.cas --tape-ones 1,3-4", dict(tape_ones=[1, 3, 4])),
        ("examples/lossy_guess.cas --witness 101", dict(witness=[1, 0, 1])),
        ("examples/lossy_guess.cas", {}),
        ("examples/lossy_random.cas --coins 01101100", dict(coins="01101100")),
        ("gallery/reach.cat -D V=2 -D E=1 --input 01", dict(params={"V": 2, "E": 1}, input="01")),
        ("gallery/reach.cat -D V=2 -D E=1", dict(params={"V": 2, "E": 1})),
        (f"gallery/reach.cat --graph {ROADS} --undirected", dict(graph=ROADS, undirected=True)),
        (f"gallery/distinct.cat --data {KEYS} --no-claims", dict(data=Path(KEYS), no_claims=True)),
    ],
)
def test_a_run_is_the_commands(command, line, options):
    program, printed = both(command, "catvm", line)
    audit = program.run(**options)
    assert audit.json == printed
    assert (audit.status, audit.result) == (printed["status"], printed["result"])
    assert (audit.peak, audit.errors) == (printed["clean"]["peak"], printed["cat"]["errors"])
    assert bool(audit) == (printed["status"] == "ok")


@pytest.mark.parametrize(
    "line, options",
    [
        (f"gallery/reach.cat --graph {ROADS} --prove", dict(graph=ROADS, prove=True)),
        ("examples/forgetful.cas -D W=8 --exhaustive", dict(params={"W": 8}, exhaustive=True)),
        ("examples/product.cas --samples 50 --seed 2 --jobs 1", dict(samples=50, seed=2, jobs=1)),
        ("examples/product.cas -D W=4 --max-steps 2", dict(params={"W": 4}, max_steps=2)),
        ("examples/lossy_guess.cas --max-branches 2", dict(max_branches=2)),
        ("examples/rare_loss.cat --max-mean-errors 0.00001", dict(max_mean_errors=1e-5)),
        ("examples/rare_loss.cat --max-mean-errors 4/3", dict(max_mean_errors=Fraction(4, 3))),
        (
            "gallery/reach.cat -D V=2 -D E=1 --all-inputs",
            dict(params={"V": 2, "E": 1}, all_inputs=True),
        ),
    ],
)
def test_a_check_is_the_commands(command, line, options):
    program, printed = both(command, "catcheck", line)
    report = program.check(**options)
    assert report.json == printed
    assert (report.verdict, report.coverage) == (printed["verdict"], printed["coverage"])
    assert (report.counterexample is None) == (printed["counterexample"] is None)
    assert bool(report) == (printed["verdict"] == "holds")


@pytest.mark.parametrize(
    "line, options",
    [("gallery/tree_eval.cat", {}), (f"gallery/reach.cat --graph {ROADS}", dict(graph=ROADS))],
)
def test_a_bound_is_the_commands(command, line, options):
    program, printed = both(command, "catvm --bound", line)
    bound = program.bound(**options)
    assert bound.json == printed
    assert (bound.bits, bound.formula) == (printed["bound"], printed["formula"])


@pytest.mark.filterwarnings("ignore::catvm.Warning")
@pytest.mark.parametrize(
    "construction, flags, options",
    [
        ("bch", "--errors 3 --cat 64 --lean", dict(errors=3, cat=64, lean=True)),
        ("chessboard", "--blocks 1 --epsilon 0.5 --fill", dict(blocks=1, epsilon=0.5, fill=True)),
    ],
)
def test_a_wrapping_is_the_commands(command, construction, flags, options):
    line = f"examples/lossy_count.cas {flags} -o theirs.cbc"
    program, printed = both(command, f"catwrap {construction}", line)
    wrapped = program.wrap(construction, **options)
    assert wrapped.costs.json == printed
    wrapped.save("ours.cbc")
    wrapped.save(Path("ours.cas"))
    assert Path("ours.cbc").read_bytes() == Path("theirs.cbc").read_bytes()
    assert Path("ours.cas").read_text() == command("catasm", "-d", "theirs.cbc")


def test_the_text_and_the_final_tape_are_the_commands(command):
    path = "programs/examples/forgetful.cas"
    audit = catvm.load(path).run(cat=21)
    assert f"{audit}\n" == command("catvm", path, "--cat", "21", "--tape-out", "tape")
    assert (audit.tape, audit.tape.bit_count) == (Path("tape").read_bytes(), 21)


def test_a_sweep_has_the_commands_columns(command, product):
    printed = command("catvm", "programs/examples/product.cas", "--sweep", "W=3..5").splitlines()
    rows = product.sweep({"params": {"W": width}} for width in (3, 4, 5))
    assert len(rows) == 3
    for ours, theirs in zip(rows, csv.DictReader(printed), strict=True):
        assert {column: str(ours[column]) for column in theirs} == theirs


def test_a_sweep_copies_labels_and_shares_keywords(product):
    cases = [{"name": ("x", 1), "seed": 4, "params": {"A": 2}}, {"name": None, "errors": 1}]
    first, second = product.sweep(cases, params={"B": 10})
    assert (first["name"], first["seed"], first["result"]) == (("x", 1), 4, 20)
    assert (second["allowed_errors"], second["errors"], second["result"]) == (1, 0, 60)
    assert "params" not in first and "seed" not in second


def test_a_sweep_notices_labels_that_mislead(product):
    with pytest.warns(catvm.Warning, match="'A' is only a label"):
        assert product.sweep([{"A": 1}])[0]["result"] == 42
    with pytest.raises(catvm.Error, match="the label 'steps'"):
        product.sweep([{"steps": 1}])


def test_a_vertex_as_a_label_must_be_the_one_that_was_run(reach):
    graph = [(-1, 7), (7, "c")]
    with pytest.warns(catvm.Warning, match="'S' is only a label"):
        reach.sweep([{"S": "c"}], graph=graph)
    rows = reach.sweep(({"T": end, "params": {"T": end}} for end in (7, "c")), graph=graph)
    assert [row["T"] for row in rows] == [7, "c"]


def test_a_sweep_that_fails_keeps_its_rows(product):
    with pytest.raises(catvm.Error, match="no parameter 'Q'\nnote: that is in run 2") as caught:
        product.sweep([{}, {"params": {"Q": 1}}])
    assert caught.value.rows == product.sweep([{}])


def test_a_shared_generator_serves_every_run(reach):
    rows = reach.sweep([{}, {}], graph=((k, k + 1) for k in range(3)), params={"V": 4})
    assert [(row["E"], row["result"]) for row in rows] == [(3, 1), (3, 1)]


def test_a_counterexample_replays_with_its_input_and_coins():
    program = catvm.compile(
        """param K; input x[K] : 2; cat t : 3;
        proc main() { var c : 2; rand c; if (x[1] == 2 && c == 1 && t == 5) { t = 0; } accept; }"""
    )
    report = program.check(data={"x": [0, 0]}, all_inputs=True, exhaustive=True)
    found = report.counterexample
    assert (found.reason, str(found.tape), str(found.coins)) == ("not-restored", "101", "10")
    assert str(found.input)[2:] == "01"
    assert (report.replay().status, report.replay().errors) == ("not-restored", 2)
    with pytest.raises(catvm.Error, match="no counterexample"):
        program.check(data={"x": [0, 0]}).replay()


def test_a_report_says_how_to_replay_both_runs():
    report = catvm.compile("cat t : 1; proc main() { halt t; }").check()
    assert "replay       .replay()\nand          .replay(other=True)\n" in str(report)
    assert {report.replay().result, report.replay(other=True).result} == {0, 1}
    with pytest.raises(catvm.Error, match="has no other"):
        catvm.gallery("forgetful").check(params={"W": 4}).replay(other=True)


def test_against_takes_a_program_or_a_path(product):
    Path("plain.cat").write_text("proc main() { halt 42; }")
    assert product.check(against="plain.cat").verdict == "holds"
    wrong = product.check(against=catvm.compile("proc main() { halt 41; }"))
    assert wrong.counterexample.reason == "differs-from-plain"
    assert product.check().json["scope"]["against"] is False


def test_a_check_keeps_a_checkpoint(product):
    assert product.check(exhaustive=True, checkpoint="saved", checkpoint_every=1)
    assert Path("saved").stat().st_size > 0
