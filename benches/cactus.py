"""A cactus plot as SVG: problems solved against a logarithmic limit on the time for each."""

import math
from html import escape

from report import Score

LEFT, TOP, WIDTH, HEIGHT = 60, 30, 480, 320
SHORTEST = 0.001
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000", "#888"]


def label(x: float, y: float, text: str, anchor: str = "middle", colour: str = "#000") -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}">{escape(text)}</text>'


def line(points: list[tuple[float, float]], colour: str) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="1.5"/>'


def plot(title: str, scores: list[Score], limit: float) -> str:
    most = max(1, *(len(entry.solved) for entry in scores))
    decades = math.log10(limit / SHORTEST)
    right, bottom = LEFT + WIDTH, TOP + HEIGHT

    def x(solved: int) -> float:
        return LEFT + WIDTH * solved / most

    def y(seconds: float) -> float:
        return bottom - HEIGHT * math.log10(max(seconds, SHORTEST) / SHORTEST) / decades

    parts = [label(LEFT + WIDTH / 2, TOP - 12, title)]
    parts.append(label(LEFT + WIDTH / 2, bottom + 36, "problems solved"))
    for seconds in (SHORTEST * 10**decade for decade in range(int(decades) + 1)):
        parts.append(line([(LEFT, y(seconds)), (right, y(seconds))], "#ddd"))
        parts.append(label(LEFT - 6, y(seconds) + 4, f"{seconds:g} s", "end"))
    for solved in range(0, most + 1, 5 * math.ceil(most / 50)):
        parts.append(label(x(solved), bottom + 16, str(solved)))
    for rank, entry in enumerate(scores):
        colour = COLOURS[rank % len(COLOURS)]
        times = sorted(entry.solved.values())
        parts.append(line([(x(count), y(time)) for count, time in enumerate(times, 1)], colour))
        legend = f"{entry.solver} ({len(times)})"
        parts.append(label(right + 12, TOP + 12 + 18 * rank, legend, "start", colour))
    size = f'width="{right + 200}" height="{bottom + 50}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">',
            f'<rect {size} fill="#fff"/>',
            *parts,
            "</svg>\n",
        ]
    )
