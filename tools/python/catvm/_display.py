"""Pieces of HTML and LaTeX, for a notebook."""

import base64
import html
import re
from collections.abc import Mapping, Sequence


def preformatted(text: str) -> str:
    # MathJax passes over a <pre>, so a dollar sign in a program stays text too.
    return f"<pre>{html.escape(text)}</pre>"


def note(text: str) -> str:
    return f"<p><small>{html.escape(text)}</small></p>"


def image(svg: str, description: str) -> str:
    """As an <img>, a figure shares no style or name with the page."""
    encoded = base64.b64encode(svg.encode()).decode()
    return f'<img alt="{html.escape(description)}" src="data:image/svg+xml;base64,{encoded}">'


def histogram(bins: Sequence[Mapping[str, float]]) -> str:
    """Of the wrong bits that a check's runs have left."""
    most = max(each["share"] for each in bins) or 1
    rows = "".join(
        f'<tr><td>{each["errors"]}</td><td>{each["share"]:.3g}</td><td><div style="height:1em;'
        f'width:{20 * each["share"] / most:.2f}em;background:#2563c9"></div></td></tr>'
        for each in bins
    )
    return f"<table><tr><th>wrong bits</th><th>share of the runs</th><th></th></tr>{rows}</table>"


def bound_for_mathjax(latex: str) -> str:
    """The library's sentence for a paper. MathJax reads only what is between dollar signs."""
    return re.sub(r"(?<=that )(\\texttt\{.*?\})(?= recurses)", r"$\1$", latex).replace("\n", " ")


def formula_alone(latex: str) -> str:
    """From that sentence, the bound on clean bits and the definitions of the names in it."""
    formula: str = re.findall(r"\$.*?\$", latex)[0]
    _, has_names, definitions = latex.partition("\nwhere ")
    return f"{formula}, where {definitions.rstrip()[:-1]}" if has_names else formula
