"""Draws a line chart as SVG."""

from dataclasses import dataclass
from html import escape
from typing import Sequence

# Mid tones, with no background: an image cannot know the colour of the page behind it.
GREY, BLUE, ORANGE, PURPLE = "#777f89", "#2f7fe8", "#cc6a14", "#9d62d9"

WIDTH, HEIGHT = 640, 340
LEFT, RIGHT, TOP, BOTTOM = 52, 444, 36, 292
LINE_HEIGHT = 16
MOST_GRID_LINES = 7


@dataclass(frozen=True)
class Curve:
    name: str
    colour: str
    values: Sequence[int]
    measured: bool = True  # a formula is dashed, and has no dots


def grid_step(highest: int) -> int:
    steps: Sequence[int] = (1, 2, 5)
    while steps[-1] * MOST_GRID_LINES < highest:
        steps = [10 * step for step in steps]
    return next(step for step in steps if step * MOST_GRID_LINES >= highest)


def text(x: float, y: float, words: str, anchor: str = "start", colour: str = GREY) -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}">{escape(words)}</text>'


def chart(y_title: str, x_title: str, xs: Sequence[int], curves: Sequence[Curve]) -> str:
    """Both axes are linear from 0. Each curve is named at its end, with its last value."""
    highest = max(max(curve.values) for curve in curves)
    step = grid_step(highest)
    grid = range(0, highest + step, step)

    def across(x: int) -> float:
        return LEFT + (RIGHT - LEFT) * x / xs[-1]

    def down(y: int) -> float:
        return BOTTOM - (BOTTOM - TOP) * y / grid[-1]

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13" role="img">',
        f"<title>{escape(y_title)}, against {escape(x_title)}</title>",
        text(8, 16, y_title),
        text((LEFT + RIGHT) / 2, HEIGHT - 8, x_title, "middle"),
        *(text(across(x), BOTTOM + 19, f"{x:,}", "middle") for x in xs),
    ]
    for y in grid:
        line = f"M{LEFT} {down(y):.1f}H{RIGHT}"
        parts.append(f'<path d="{line}" stroke="{GREY}" opacity="{0.2 if y else 1}"/>')
        parts.append(text(LEFT - 8, down(y) + 4, f"{y:,}", "end"))

    label_y = float(HEIGHT)
    for curve in sorted(curves, key=lambda curve: curve.values[-1]):
        points = [(f"{across(x):.1f}", f"{down(y):.1f}") for x, y in zip(xs, curve.values)]
        dashes = "" if curve.measured else ' stroke-dasharray="6 4"'
        parts.append(
            f'<polyline points="{" ".join(map(",".join, points))}" fill="none" '
            f'stroke="{curve.colour}" stroke-width="2"{dashes}/>'
        )
        if curve.measured:
            parts += (f'<circle cx="{x}" cy="{y}" r="3" fill="{curve.colour}"/>' for x, y in points)
        label_y = min(down(curve.values[-1]) + 4, label_y - LINE_HEIGHT)
        label = f"{curve.name}: {curve.values[-1]:,}"
        parts.append(text(RIGHT + 10, label_y, label, colour=curve.colour))
    return "\n".join([*parts, "</svg>\n"])
