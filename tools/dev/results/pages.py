"""Markdown tables, and the marked regions of the docs that hold them."""

import re
import sys
from pathlib import Path
from typing import Iterable, Mapping, Sequence

OPENING = "<!-- make results:"
REGION = re.compile(rf"^({OPENING} (\S+) -->\n)(?:(?!<!--).*\n)*(<!-- end -->)$", re.MULTILINE)


def table(heading: Sequence[object], rows: Iterable[Sequence[object]], align: str = "---:") -> str:
    def line(cells: Sequence[object]) -> str:
        shown = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)
        return f"| {' | '.join(shown)} |\n"

    rule = ["---", *[align] * (len(heading) - 1)]
    return "".join(map(line, [heading, rule, *rows]))


def filled(pages: Iterable[Path], tables: Mapping[str, str]) -> dict[Path, str]:
    """The new text of each page that has a region. Each table must have exactly one."""
    unplaced = dict(tables)

    def fill(page: Path, text: str) -> str:
        def replace(region: re.Match[str]) -> str:
            opening, name, closing = region.groups()
            if name not in unplaced:
                sys.exit(f"results: {page}: the table '{name}' is unknown, or has a region already")
            return f"{opening}\n{unplaced.pop(name)}\n{closing}"

        text, regions = REGION.subn(replace, text)
        if regions != text.count(f"\n{OPENING}"):
            sys.exit(f"results: {page}: a region lacks its name or its '<!-- end -->'")
        return text

    texts = {page: page.read_text(encoding="utf-8") for page in pages}
    texts = {page: fill(page, text) for page, text in texts.items() if OPENING in text}
    if unplaced:
        sys.exit(f"results: no page has a region for {', '.join(unplaced)}")
    return texts
