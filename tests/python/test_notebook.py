"""How reports show themselves, the example notebook, and the manual's page."""

import base64
import doctest
import pickle
import re
from pathlib import Path

import nbclient
import nbformat
import pytest

import catvm


def figure_in(page):
    return base64.b64decode(re.search(r'base64,([^"]*)"', page)[1]).decode()


def test_an_audit_shows_its_own_plot_after_later_runs(command):
    path = "programs/examples/product.cas"
    program = catvm.load(path)
    audit = program.run(params={"W": 5})
    program.run(params={"W": 9})
    for name, ours in (("run.svg", figure_in(audit._repr_html_())), ("run.html", audit.html())):
        command("catvm", path, "-D", "W=5", "--report", name)
        assert ours == Path(name).read_text()


def test_a_plot_is_never_of_another_run(product):
    Path("a.json").write_text('{"W": 5}')
    audit = product.run(data="a.json")
    Path("a.json").write_text('{"W": 6}')
    with pytest.raises(catvm.Error, match="has changed"):
        audit.svg()
    assert "There is no plot" in audit._repr_html_()


def test_an_audit_from_another_process_has_its_plot():
    audit = catvm.load("programs/examples/forgetful.cas").run()
    assert pickle.loads(pickle.dumps(audit)).svg() == audit.svg()


def test_a_long_run_is_not_replayed_unasked():
    program = catvm.compile("proc main() { while (1) {} }")
    assert "<img" not in program.run(max_steps=21_000_000, engine="interp")._repr_html_()


def test_a_check_shows_its_counterexample_or_its_errors():
    assert "<svg" in figure_in(catvm.gallery("forgetful").check(params={"W": 4})._repr_html_())
    assert "<td>3</td><td>0.125</td>" in catvm.gallery("lossy_count").check()._repr_html_()
    eraser = catvm.compile(
        "cat t[400] : 1; errors 400; proc main() { for i in 0 .. 400 { t[i] = 0; } }"
    )
    assert "<table>" not in eraser.check(samples=200)._repr_html_()


def test_a_programs_text_stays_text():
    program = catvm.compile('proc main() { fail "<script>"; }', "<b>.cat")
    for report in (program.run(), program.check()):
        page = report._repr_html_()
        assert "&lt;script&gt;" in page and "<script" not in page and "<b>" not in page


def test_a_formula_shows_as_mathematics():
    bound = catvm.compile("param n; const w = clog2(n) + n; proc main() { var x[w] : 1; }").bound()
    assert bound.formula._repr_latex_() == r"$w$, where $w = n + \lceil \log_2 n \rceil$"
    deep = catvm.gallery("tree_eval").bound()
    assert r"provided that $\texttt{add}$ recurses" in deep._repr_latex_()
    endless = catvm.gallery("recursive").bound()
    assert endless.formula is None and endless._repr_latex_() is None


def test_the_notebook_runs_and_is_kept_without_outputs(root, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(root / "docs/notebook.ipynb", as_version=4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)
    nbclient.NotebookClient(notebook, timeout=120).execute()
    shown = {
        kind: data
        for cell in cells
        for output in cell.outputs
        for kind, data in output.get("data", {}).items()
    }
    assert {"image/png", "text/latex", "text/html"} <= shown.keys()
    assert "<svg" in figure_in(shown["text/html"])


def test_the_manuals_examples(root):
    page = (root / "docs/python.md").read_text()
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", page, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(examples, {}, "python.md", None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert failed == 0 and tried == page.count("\n>>> ")
